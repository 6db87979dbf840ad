// Northern lights over a lake: thin layers of glow added up along each ray.

uniform float wind = 0.25;

float hash(vec2 cell) {
    uvec2 bits = uvec2(ivec2(cell)) * uvec2(0x9e3779b1u, 0x85ebca77u);
    uint mixed = (bits.x ^ bits.y ^ bits.x >> 15) * 0xc2b2ae3du;
    return float(mixed >> 8) / 16777216.0;
}

float noise(float x) {
    return mix(hash(vec2(floor(x), 7.0)), hash(vec2(floor(x) + 1.0, 7.0)), smoothstep(0.0, 1.0, fract(x)));
}

// The brightness of the curtains above a point of the ground.
float curtains(vec2 p) {
    float drift = wind * iTime;
    float fold = sin(0.9 * p.x + drift) + 0.45 * sin(2.3 * p.x + 0.8 * p.y - 1.7 * drift);
    float across = sin(0.55 * (p.y + 0.6 * p.x + 0.9 * fold) - 1.6);
    float rays = 0.45 + noise(11.0 * p.x + 4.0 * drift) * noise(3.0 * p.x - 2.0 * drift);
    return rays / (1.0 + 90.0 * across * across);
}

vec3 sky(vec2 uv, float jitter) {
    vec3 color = mix(vec3(0.004, 0.03, 0.045), vec3(0.002, 0.002, 0.015), sqrt(clamp(uv.y, 0.0, 1.0)));
    vec2 grid = 38.0 * uv;
    color += pow(hash(floor(grid)), 110.0) * smoothstep(0.5, 0.0, length(fract(grid) - 0.5)) * uv.y;

    // Oxygen glows green at the foot of a curtain, and violet high up.
    const int LAYERS = 28;
    for (int i = 0; i < LAYERS; i++) {
        float up = (float(i) + jitter) / float(LAYERS);
        vec2 ground = vec2(uv.x, 1.6) * (1.0 + 1.3 * up * up) / (uv.y + 0.16);
        vec3 glow = mix(vec3(0.04, 1.0, 0.3), vec3(0.9, 0.08, 1.0), smoothstep(0.25, 0.9, up));
        color += glow * curtains(ground) * exp(-2.2 * up - 0.1 * ground.y) * 7.0 / float(LAYERS);
    }
    return color;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = (2.0 * fragCoord - iResolution.xy) / iResolution.y + vec2(0.0, 0.42);

    // The lake mirrors all that is above it, a little darker and shaken by ripples.
    float shine = 1.0;
    if (uv.y < 0.0) {
        float ripple = sin(7.0 / (0.12 - uv.y) + 3.0 * noise(3.0 * uv.x + 20.0 * uv.y) - 1.5 * iTime);
        uv = vec2(uv.x + 0.025 * uv.y * ripple, -1.5 * uv.y);
        shine = 0.45;
    }

    float ridge = 0.02 + 0.2 * noise(1.4 * uv.x + 3.0) + 0.05 * noise(6.0 * uv.x) + 0.012 * noise(23.0 * uv.x);
    float isSky = smoothstep(-1.5, 1.5, (uv.y - ridge) * iResolution.y / 2.0);
    vec3 color = shine * mix(vec3(0.001, 0.003, 0.006), sky(uv, 0.5 + 0.4 * hash(fragCoord)), isSky);
    fragColor = vec4(pow(1.0 - exp(-1.2 * color), vec3(1.0 / 2.2)), 1.0);
}
