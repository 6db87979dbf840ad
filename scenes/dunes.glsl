// Dunes at dusk: a ray marcher over a height field, with soft shadows and haze.

uniform float sun = 0.12; // The sun's height. Below 0, it is night.

float hash(vec2 cell) {
    uvec2 bits = uvec2(ivec2(cell)) * uvec2(0x9e3779b1u, 0x85ebca77u);
    uint mixed = (bits.x ^ bits.y ^ bits.x >> 15) * 0xc2b2ae3du;
    return float(mixed >> 8) / 16777216.0;
}

// Sharp crests that wander, on a slow swell.
float height(vec2 p) {
    float wander = 0.9 * sin(0.45 * p.x + 0.3 * p.y) + 0.35 * sin(1.1 * p.x - 0.5 * p.y);
    float wave = sin(0.42 * (p.y + 0.9 * p.x) + 0.75 * wander);
    float crest = 1.0 - sqrt(wave * wave + 0.0006);
    return crest * (0.75 + 0.3 * sin(0.31 * p.x - 0.23 * p.y)) + 0.25 * sin(0.2 * p.y + 0.17 * p.x);
}

vec3 sky(vec3 ray, vec3 light) {
    float up = max(ray.y, 0.0), near = max(dot(ray, light), 0.0);
    float day = smoothstep(-0.2, 0.15, light.y);
    vec3 color = mix(vec3(0.55, 0.16, 0.13), vec3(0.015, 0.03, 0.13), 1.0 - exp(-7.0 * up));
    color += vec3(1.0, 0.38, 0.08) * pow(near, 14.0) * exp(-5.0 * up);
    color += vec3(1.0, 0.7, 0.3) * pow(near, 300.0);
    return color * (0.06 + 0.94 * day);
}

float shadow(vec3 p, vec3 light) {
    float open = 1.0, t = 0.15;
    for (int i = 0; i < 14; i++) {
        vec3 q = p + t * light;
        open = min(open, 22.0 * (q.y + 0.01 - height(q.xz)) / t);
        t *= 1.33;
    }
    return smoothstep(0.0, 1.0, open);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(1.0, 2.7, 0.9 * iTime);
    vec3 ray = normalize(vec3(uv.x, uv.y - 0.3, 2.1));
    vec3 light = normalize(vec3(0.42, sun, 1.0));

    vec3 color = sky(ray, light);
    color += vec3(4.0, 3.0, 1.8) * smoothstep(0.9991, 0.9994, dot(ray, light));
    vec2 grid = 45.0 * uv;
    float star = step(0.992, hash(floor(grid))) * smoothstep(0.6, 0.0, length(fract(grid) - 0.5));
    color += star * smoothstep(0.1, 0.4, ray.y - light.y) * 0.6;

    float t = 1.0;
    for (int i = 0; i < 80 && ray.y < 0.0 && t < 90.0; i++) {
        vec3 p = eye + t * ray;
        float gap = p.y - height(p.xz);
        if (gap < 0.0007 * t) break;
        t += gap * (0.9 + 0.04 * t);
    }

    if (ray.y < 0.0) {
        vec3 p = eye + t * ray;
        vec2 e = vec2(0.003 * t, 0.0);
        vec3 n = normalize(vec3(height(p.xz) - vec2(height(p.xz + e), height(p.xz + e.yx)), e.x).xzy);
        vec3 direct = vec3(3.6, 1.7, 0.6) * max(dot(n, light), 0.0) * shadow(p, light) * smoothstep(-0.02, 0.06, sun);
        vec3 ambient = vec3(0.1, 0.075, 0.24) * (0.75 + 0.6 * n.z) * (0.25 + 0.75 * smoothstep(-0.2, 0.15, sun));
        vec3 sand = vec3(0.8, 0.45, 0.26) * (direct + ambient);
        color = mix(sky(vec3(ray.x, 0.0, ray.z), light), sand, exp(-0.0007 * t * t));
    }
    fragColor = vec4(pow(1.0 - exp(-1.3 * color), vec3(1.0 / 2.2)), 1.0);
}
