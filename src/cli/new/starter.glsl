// A fragment shader: mainImage runs once for each pixel. Save this file, and the viewer redraws it.
// Click a pixel, or press i, to step through its run.

uniform float blend = 0.45; // A uniform gets a slider. Press y to hold it.

// The distance from p to the nearest surface: two balls that melt into each other, and a floor.
float scene(vec3 p) {
    vec3 swing = vec3(0.7 * sin(iTime), 0.25 * cos(1.3 * iTime), 0.0);
    float a = length(p - swing) - 0.5;
    float b = length(p + swing) - 0.4;
    float overlap = max(blend - abs(a - b), 0.0);
    float balls = min(a, b) - overlap * overlap / (4.0 * blend + 1e-6);
    return min(balls, p.y + 0.8);
}

vec3 normalAt(vec3 p) {
    vec2 e = vec2(0.002, 0.0);
    return normalize(vec3(scene(p + e.xyy), scene(p + e.yxy), scene(p + e.yyx)) - scene(p));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 0.35, 2.6);
    vec3 ray = normalize(vec3(uv.x, uv.y - 0.35, -2.0));

    // Each step along the ray is as long as is known to be safe.
    float t = 0.0;
    for (int i = 0; i < 96; i++) {
        float d = scene(eye + t * ray);
        if (d < 0.001 || t > 20.0) break;
        t += d;
    }

    vec3 p = eye + t * ray;
    vec3 n = normalAt(p);
    float sun = max(dot(n, normalize(vec3(0.5, 0.8, 0.4))), 0.0);
    float open = clamp(scene(p + 0.5 * n) / 0.5, 0.0, 1.0);
    vec3 paint = p.y < -0.79 ? vec3(0.25, 0.3, 0.4) : vec3(0.9, 0.25, 0.12);
    vec3 color = paint * (sun + vec3(0.2, 0.3, 0.45)) * open;
    color = mix(color, vec3(0.02, 0.03, 0.07), smoothstep(2.5, 9.0, t));
    fragColor = vec4(sqrt(color), 1.0);
}
