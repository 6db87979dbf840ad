// A Julia set in gold on deep blue. Each pixel's distance from the set draws its finest threads at any size.
// Drag the mouse to choose another set.

uniform float zoom = 1.0;

vec2 times(vec2 a, vec2 b) {
    return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    float pixel = 2.1 / (zoom * iResolution.y);
    vec2 z = (fragCoord - 0.5 * iResolution.xy) * pixel;

    // The constant goes around the edge of the Mandelbrot set's heart, where the spirals are.
    float angle = 2.42 + 0.08 * iTime;
    vec2 turn = vec2(cos(angle), sin(angle));
    vec2 c = 1.035 * (turn / 2.0 - times(turn, turn) / 4.0);
    if (iMouse.x > 0.0) c = (iMouse.xy / iResolution.xy - vec2(0.6, 0.5)) * vec2(2.6, 2.0);

    vec2 slope = vec2(1.0, 0.0);
    float turns = 0.0, trap = 4.0;
    for (; turns < 200.0 && dot(z, z) < 400.0; turns++) {
        slope = 2.0 * times(z, slope);
        z = times(z, z) + c;
        trap = min(trap, length(z));
    }

    float radius = max(length(z), 2.0);
    float gap = 0.5 * radius * log(radius) / max(length(slope), 1e-20);
    float depth = log2(1.0 + max(turns - log2(log2(radius)), 0.0)) / 7.0;

    vec3 color = mix(vec3(0.0, 0.004, 0.025), vec3(0.0, 0.16, 0.3), smoothstep(0.1, 0.65, depth));
    color = mix(color, vec3(0.75, 0.12, 0.03), smoothstep(0.55, 0.95, depth));
    color += vec3(1.0, 0.62, 0.16) * exp(-gap / (0.12 * pixel + 0.0006)) * (1.1 - 0.8 * depth);
    if (turns == 200.0) color = mix(vec3(1.0, 0.8, 0.4), vec3(0.12, 0.0, 0.04), smoothstep(0.0, 0.3, trap));
    fragColor = vec4(sqrt(color), 1.0);
}
