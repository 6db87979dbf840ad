use super::{gives, run};

#[test]
fn macros_expand_as_in_c() {
    gives("#define SQ(x) x * x\n#define TWO 1. + 1.", "o = vec4(SQ(TWO), SQ((TWO)), 0, 0);", [3.0, 4.0, 0.0, 0.0]);
    gives("float f(float x) { return x + 1.; }\n#define f(x) f(2. * x)", "o.x = f(f(1.));", [7.0, 0.0, 0.0, 0.0]);
    gives("#define J(a, b) a##b\n#define V J(vec, 4)", "o = V(J(1, 2), J(, 3), J(4,), 0);", [12.0, 3.0, 4.0, 0.0]);
    gives(
        "#define F G\n#define G(x) (x + \\\n 1)\n#define N() 5",
        "o.xyz = vec3(F(2), N(), __LINE__);",
        [3.0, 5.0, 7.0, 0.0],
    );
    gives("#define A B\n#define B A\nfloat A = 3.;", "o.x = A; // a \\\n o.x = 9.;", [3.0, 0.0, 0.0, 0.0]);
}

#[test]
fn conditionals_take_one_group_and_skip_anything_in_the_others() {
    let top = "#define K 3\n#if K * 2 == 7 || defined(NO)\n @ it's\n#if 1\n#error no\n#endif\n#elif defined K && 1 << K > 7\n\
        #define X 1.\n#else\n#define X 2.\n#endif\n#undef K\n#ifndef K\n#ifdef GL_ES\n#define Y 4.\n#endif\n#endif";
    gives(top, "o.xy = vec2(X, Y);", [1.0, 4.0, 0.0, 0.0]);
}

#[test]
fn integers_wrap_shift_and_divide_as_specified() {
    gives("", "int n = int(one); o = vec4(-7 * n / 2, 7 * n % 4, -8 * n >> 1, 010 + 0x10);", [-3.0, 3.0, -4.0, 24.0]);
    gives(
        "",
        "uint u = uint(one); o = vec4(0u - u >> 28, ~u / 0x40000000u, 5u * u ^ 3u | 8u, 9u / (u - u));",
        [15.0, 3.0, 14.0, 0.0],
    );
    gives(
        "",
        "int n = int(one); o = vec4(2147483647 * n + 1 < 0, 16777217 * n / 1 - 16777216, 5 % (n - n), int(-1.9 * one));",
        [1.0, 1.0, 0.0, -1.0],
    );
}

#[test]
fn matrices_are_in_columns_and_vectors_may_be_rows() {
    let top = "const mat2x3 m = mat2x3(1, 2, 3, 4, 5, 6);";
    gives(top, "o.xyz = m * vec2(one, 10);", [41.0, 52.0, 63.0, 0.0]);
    gives(top, "o = vec4(vec3(one, 10, 100) * m, m[1].z, mat3(m)[2][2]);", [321.0, 654.0, 6.0, 1.0]);
    gives(top, "o = vec4(transpose(m) * m);", [14.0, 32.0, 32.0, 77.0]);
    gives("", "mat2 a = mat2(2. * one); a[0][1] = 1.; a *= a + 1.; o = vec4(a);", [6.0, 7.0, 2.0, 7.0]);
}

#[test]
fn swizzles_and_compound_assignments_read_before_they_write() {
    gives("", "o = vec4(1, 2, 3, 4); o.wzyx = o; o.xy += o.yx; o.zw.y *= 5.;", [7.0, 7.0, 2.0, 5.0]);
    gives(
        "",
        "float a = one; o.x = a++; o.y = ++a; o.z = (a -= 1., a * 2.); o[int(one) + 2] = a--;",
        [1.0, 3.0, 4.0, 2.0],
    );
}

#[test]
fn structs_and_arrays_are_values_and_indices_are_clamped() {
    let top = "struct In { int n; vec2 v[2]; }; struct Out { In a, b; }; const float T[] = float[](3., 5., 8.);\n\
        Out changed(Out s, int i) { s.b.v[i][i] = 7.; return s; }";
    let body = "Out s; int i = int(one); Out t = changed(s, i); o = vec4(s == t, t.b.v[1].y, T[i + 9], T[-i] + float(T.length()));";
    gives(top, body, [0.0, 7.0, 8.0, 6.0]);
}

#[test]
fn parameters_are_copied_in_and_out_and_overloads_go_by_type() {
    let top = "float g = 1.; float f(int); void w(inout float a, out float b, float c) { a += 1.; c += b; b = c + g; g = 9.; }\n\
        float f(float x) { return 2.; } float f(int x) { return 3.; }";
    gives(top, "o.y = 50.; w(g, o.y, 10.); o.x = g; o.zw = vec2(f(1.), f(1));", [2.0, 11.0, 2.0, 3.0]);
}

#[test]
fn only_the_needed_side_of_a_condition_runs() {
    let body = "bool yes = one > 0.; yes || o.x++ > 0.; !yes && o.y++ > 0.; yes ? o.z++ : o.w++; yes ^^ o.w-- > 0.;";
    gives("", body, [0.0, 0.0, 1.0, -1.0]);
}

#[test]
fn a_switch_falls_through_and_default_may_come_first() {
    let top = "float f(int n) { float s; switch (n) { default: s += 1.; case 1: s += 10.; break; case 2: case 3: return 5.; \
        case 4: s = 7.; } return s; }";
    gives(top, "int n = int(one); o = vec4(f(n - 1), f(n), f(n + 1), f(n + 3));", [11.0, 10.0, 5.0, 7.0]);
}

#[test]
fn undefined_values_are_zero() {
    gives(
        "float f() {} void g(out float x) {}",
        "float a, b[2]; o.z = 5.; g(o.z); o.xyw = vec3(a + b[1], f(), pow(one - 1., 0.));",
        [0.0; 4],
    );
    gives("", "for (int i = 0; i < 99; i++) { float fresh; fresh += one; o.x = fresh; }", [1.0, 0.0, 0.0, 0.0]);
}

#[test]
fn each_way_of_writing_a_shader_gets_its_inputs() {
    let book = "#ifdef GL_ES\nprecision mediump float;\n#endif\nuniform vec2 u_resolution; uniform float u_time;\n\
        void main() { gl_FragColor = vec4(gl_FragCoord.x, u_resolution, u_time); }";
    let modern = "#version 300 es\nlayout(location = 0) out highp vec4 c; uniform U { float k; };\n\
        void main(void) { c = vec4(gl_FragCoord.x + k, iResolution.xy, iFrame / 60); }";
    let desktop =
        "#version 330 core\nout vec4 c; void main() { vec2 r = {128, 2}; c = vec4(max(0, .5), r * 1, iDate.w); }";
    for text in [book, modern, desktop, &book.replace('\n', "\r\n").replace("; ", ";\u{a0}")] {
        assert_eq!(run(text).unwrap().map(|lanes| lanes[0]), [0.5, 128.0, 2.0, 2.0, 1.0], "{text}");
    }
}

#[test]
fn uniforms_keep_every_bit_of_their_integers() {
    let top = "uniform uint seed = 4294967291u; uniform ivec2 n = ivec2(-16777217, 3); uniform bool on = true;";
    gives(top, "o = vec4(seed & 255u, n.x + 16777216, n.y, on && !!on);", [251.0, -1.0, 3.0, 1.0]);
}

#[test]
fn discard_ends_a_pixel_also_within_an_endless_loop_of_a_function() {
    let outputs =
        run("void f() { for (;;) if (gl_FragCoord.x < 1.) discard; else return; } void main() { f(); }").unwrap();
    assert_eq!(outputs[4][..4], [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn derivatives_are_differences_within_a_quad() {
    gives(
        "",
        "float v = 3. * p.x - 5. * p.y; o = vec4(dFdx(v), dFdy(v), fwidth(v), dFdx(iTime));",
        [3.0, -5.0, 8.0, 0.0],
    );
    gives("", "if (p.x < 1. && p.y < 1.) for (int i = 0; i < 99; i++) o.x = dFdx(p.x * p.x);", [2.0, 0.0, 0.0, 0.0]);
}
