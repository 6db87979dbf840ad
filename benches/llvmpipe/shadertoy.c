/* Mesa's llvmpipe runs a `mainImage` and streams the frames as PPM.
 *
 *   apt-get install libosmesa6-dev libgl-dev
 *   cc -O2 shadertoy.c -o shadertoy -lOSMesa
 *   ./shadertoy FILE.glsl WIDTH HEIGHT TIME FRAMES > frames.ppm      (30 frames a second)
 */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <GL/glext.h>
#include <stdio.h>
#include <stdlib.h>

static const char *HEAD =
    "#version 300 es\nprecision highp float; precision highp int;\n#define HW_PERFORMANCE 0\n"
    "uniform vec3 iResolution; uniform float iTime, iTimeDelta, iFrameRate, iSampleRate; uniform int iFrame;\n"
    "uniform vec4 iMouse, iDate; out vec4 shownColor;\n";
static const char *MAIN = "\nvoid main() { vec4 c = vec4(0); mainImage(c, gl_FragCoord.xy); shownColor = vec4(c.rgb, 1); }\n";
static const char *CORNERS =
    "#version 300 es\nvoid main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }\n";

static char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) { perror(path); exit(2); }
    fseek(file, 0, SEEK_END);
    size_t size = ftell(file);
    rewind(file);
    char *text = calloc(size + 1, 1);
    if (fread(text, 1, size, file) != size) { perror(path); exit(2); }
    fclose(file);
    return text;
}

static void attach(GLuint program, GLenum kind, int count, const char **parts) {
    GLuint shader = glCreateShader(kind);
    glShaderSource(shader, count, parts, NULL);
    glCompileShader(shader);
    GLint compiled;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    if (!compiled) {
        char log[2000];
        glGetShaderInfoLog(shader, sizeof log, NULL, log);
        fputs(log, stderr);
        exit(2);
    }
    glAttachShader(program, shader);
}

int main(int argc, char **argv) {
    if (argc < 6) { fputs("usage: shadertoy FILE WIDTH HEIGHT TIME FRAMES\n", stderr); return 2; }
    int width = atoi(argv[2]), height = atoi(argv[3]), frames = atoi(argv[5]);
    double start = atof(argv[4]);
    const int wishes[] = {OSMESA_FORMAT, OSMESA_RGBA, OSMESA_PROFILE, OSMESA_CORE_PROFILE, OSMESA_CONTEXT_MAJOR_VERSION, 4,
                          OSMESA_CONTEXT_MINOR_VERSION, 3, 0};
    OSMesaContext context = OSMesaCreateContextAttribs(wishes, NULL);
    unsigned char *rgba = malloc((size_t)width * height * 4), *rgb = malloc((size_t)width * height * 3);
    if (!context || !OSMesaMakeCurrent(context, rgba, GL_UNSIGNED_BYTE, width, height)) { fputs("no context\n", stderr); return 2; }

    GLuint program = glCreateProgram(), vertices;
    attach(program, GL_VERTEX_SHADER, 1, &CORNERS);
    attach(program, GL_FRAGMENT_SHADER, 3, (const char *[]){HEAD, read_text(argv[1]), MAIN});
    glLinkProgram(program);
    GLint linked;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) { fputs("it does not link\n", stderr); return 2; }
    glUseProgram(program);
    glGenVertexArrays(1, &vertices);
    glBindVertexArray(vertices);
    glUniform3f(glGetUniformLocation(program, "iResolution"), width, height, 1);
    glUniform1f(glGetUniformLocation(program, "iTimeDelta"), 1 / 60.f);
    glUniform1f(glGetUniformLocation(program, "iFrameRate"), 60);
    glUniform1f(glGetUniformLocation(program, "iSampleRate"), 44100);

    for (int frame = 0; frame < frames; frame++) {
        double time = start + frame / 30.;
        glUniform1f(glGetUniformLocation(program, "iTime"), time);
        glUniform1i(glGetUniformLocation(program, "iFrame"), (int)(time * 60 + 1e-6));
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glFinish();
        for (int y = 0; y < height; y++) for (int x = 0; x < width; x++) for (int k = 0; k < 3; k++)
            rgb[((size_t)y * width + x) * 3 + k] = rgba[((size_t)(height - 1 - y) * width + x) * 4 + k];
        printf("P6\n%d %d\n255\n", width, height);
        fwrite(rgb, 3, (size_t)width * height, stdout);
    }
    return 0;
}
