//! Random programs, full of branches, loops and jumps, against an interpreter that optimizes nothing.

use std::fmt::Write as _;
use std::ops::ControlFlow;

use fastrand::Rng;
use fearless_simd::Level;

use super::debugger::trace;
use super::{compile, coordinate, invoke, run_quads};
use crate::base::lanes::levels;
use crate::evaluator::{BATCH_LANES, Input, Label, Op, Operand, Statement, Tree};

/// Runs a tree for one pixel, a statement at a time.
struct Interpreter<'a> {
    tree: &'a Tree,
    slots: Vec<u32>,
    lane: usize,
}

impl Interpreter<'_> {
    fn read(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Constant(bits) => bits,
            Operand::Slot(slot) => self.slots[slot as usize],
        }
    }

    fn run(&mut self, statements: &[Statement]) -> ControlFlow<Label> {
        for statement in statements {
            match *statement {
                Statement::Set { to, op: Op::Copy, arguments, .. } => self.slots[to as usize] = self.read(arguments[0]),
                Statement::Set { to, op, arguments, .. } => {
                    self.slots[to as usize] = op.fold(&arguments.map(|it| self.read(it))).unwrap();
                }
                Statement::Input { to, input: Input::Varying(axis) } => {
                    self.slots[to as usize] = coordinate(axis as usize, self.lane).to_bits();
                }
                // The only uniform in these programs is the time.
                Statement::Input { to, .. } => self.slots[to as usize] = 2f32.to_bits(),
                Statement::Pick { to, index, ref choices } => {
                    self.slots[to as usize] = self.read(choices[self.read(index) as usize]);
                }
                Statement::Call { function, ref arguments, results, .. } => {
                    let (own, values): (_, Vec<_>) =
                        (&self.tree.functions[function as usize], arguments.iter().map(|&it| self.read(it)).collect());
                    let parameters = own.parameters as usize..own.parameters as usize + values.len();
                    self.slots[parameters.clone()].copy_from_slice(&values);
                    self.run(&own.body)?;
                    self.slots.copy_within(parameters, results as usize);
                }
                Statement::If { condition, ref arms, .. } => self.run(&arms[usize::from(self.read(condition) == 0)])?,
                Statement::Block { label, ref body, .. } => match self.run(body) {
                    ControlFlow::Break(outer) if outer != label => return ControlFlow::Break(outer),
                    _ => {}
                },
                Statement::Loop { ref parts, .. } => parts.iter().cycle().try_for_each(|part| self.run(part))?,
                Statement::Exit(label) => return ControlFlow::Break(label),
                Statement::Note { .. } | Statement::CallHost { .. } => {}
            }
        }
        ControlFlow::Continue(())
    }
}

struct Writer {
    random: Rng,
    has_derivatives: bool,
    /// The number of functions that may be called.
    functions: usize,
}

impl Writer {
    /// One of some forms, with each `I`, `F`, `B`, `V` and `S` filled in. `L` is a statement in a loop.
    fn pick(&mut self, forms: &[&str], depth: usize, is_in_loop: bool) -> String {
        let (form, deeper) = (forms[self.random.usize(..forms.len())], depth.saturating_sub(1));
        let fill = |letter: char| match letter {
            'V' => self.pick(&["a", "b", "c", "g"], 0, false),
            'I' if depth == 0 => self.pick(&["V", "V", "V", "0", "1", "3", "u", "int(x * 9.)"], 0, false),
            'I' => self.pick(
                &["I", "(I + I)", "(I * I + I)", "(I - I)", "(I >> 1 ^ I)", "(I % 5)", "(B ? I : I)", "t[I + u - 2]"],
                deeper,
                false,
            ),
            'F' if depth == 0 && self.has_derivatives && self.random.bool() => "fract(@(x) + fwidth(y))".into(),
            'F' if depth == 0 => self.pick(&["x", "y", "x", "0.3", "float(V & 7)", "0.", "1."], 0, false),
            'F' if self.has_derivatives => self.pick(&["fract(@(F) + F)", "fract(fwidth(y) * F)"], deeper, false),
            'F' => self.pick(
                &["fract(F * F - F * F)", "clamp(abs(F - F), F, 1.)", "fract((F + F) * F)", "sin(F - F + F)"],
                deeper,
                false,
            ),
            'B' => self.pick(
                &["I < I", "(I & 1) == 0", "F < F", "(I > 2 && I < 9)", "(u > 1 || V++ > I)", "u > 2"],
                deeper.min(1),
                false,
            ),
            'S' | 'L' => self.statement(depth, is_in_loop || letter == 'L'),
            'N' => format!("i{depth}"),
            'C' => format!("f{}", self.random.usize(..self.functions)),
            _ => letter.into(),
        };
        form.chars().map(fill).collect::<String>().replace('@', "dFdx")
    }

    fn statement(&mut self, depth: usize, is_in_loop: bool) -> String {
        let mut forms = vec![
            "V = I;",
            "V += I;",
            "x = F;",
            "y = F;",
            "t[I + u - 2] = I;",
            "{ int k = a; a = b; b = k; }",
            "if (B) return I;",
        ];
        forms.extend((self.functions > 0).then_some("V += C(I, V, x);"));
        forms.extend(
            is_in_loop.then_some(["if (B) break;", "if (B) continue;", "if (B) { S break; }"]).into_iter().flatten(),
        );
        if depth > 0 {
            forms.extend([
                "{ S S S }",
                "{ S S }",
                "if (B) { S }",
                "if (B) { S } else { S }",
                "if (B) return I; else { S }",
            ]);
            forms.extend(["for (int N = 0; N < 3; N++) { L V += N; L }", "for (int N = I & 15; N > 0; N--) { L L }"]);
            forms.extend(["{ int N = 0; do { L L } while (++N < 4 && B); }", "for (int N = 0; N < u; N++) { L L }"]);
            forms.extend(["switch (I & 3) { case 0: S case 1: S break; default: S }", "if (V == 11) discard;"]);
        }
        forms.retain(|form| depth > 0 || !form.contains('S'));
        self.pick(&forms, depth.saturating_sub(1), is_in_loop)
    }

    fn program(seed: u64, has_derivatives: bool) -> String {
        let mut writer = Self { random: Rng::with_seed(seed), has_derivatives, functions: 0 };
        let mut text = "int g, u = int(iTime), t[4]; float y;\n".to_owned();
        for depth in [1, 2, 3] {
            let body = writer.pick(&["S S S S return a + b + c;"], depth, false);
            writeln!(text, "int f{}(int a, inout int b, inout float x) {{ int c = 2; {body} }}", writer.functions)
                .unwrap();
            writer.functions += 1;
        }
        text + "void mainImage(out vec4 o, in vec2 p) { int b = int(p.y); float x = fract(p.x * .137);\n\
            int r = f2(int(p.x) % 13, b, x); o = vec4(r & 0xffff, b + g + t[0] + t[1] + t[2] + t[3] & 0xffff, x, y); }"
    }
}

#[test]
fn batches_give_what_an_interpreter_gives_on_every_level_and_under_the_debugger() {
    for seed in 0..150 {
        let text = Writer::program(seed, false);
        let shader = compile(&text).unwrap();
        let (tree, invocation) = (&shader.unit.tree, invoke(&shader, Default::default()));
        let batches: Vec<_> =
            levels().into_iter().map(|level| run_quads(&invocation, level, u64::MAX).unwrap()).collect();
        for lane in (seed as usize % 11..BATCH_LANES).step_by(11) {
            let mut interpreter = Interpreter { tree, slots: vec![0; tree.scopes.len()], lane };
            assert!(interpreter.run(&tree.main).is_continue());
            let expected: [_; 5] =
                std::array::from_fn(|at| f32::from_bits(interpreter.slots[tree.outputs[at] as usize]));
            assert!(batches.iter().all(|outputs| outputs.map(|it| it[lane]) == expected), "lane {lane} of {text}");
            if lane < 22 {
                assert_eq!(
                    trace(&shader, lane).color.as_ref().map(|it| &it[..]),
                    (expected[4] > 0.0).then(|| &expected[..4]),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn derivatives_do_not_depend_on_the_other_quads_of_a_batch() {
    for seed in 0..150 {
        let text = Writer::program(seed, true);
        let shader = compile(&text).unwrap();
        let invocation = invoke(&shader, Default::default());
        let together = run_quads(&invocation, Level::new(), u64::MAX).unwrap();
        for quad in (0..64).step_by(5) {
            let alone = run_quads(&invocation, Level::new(), 1 << quad).unwrap();
            assert!(
                (0..5).all(|it| alone[it][quad * 4..][..4] == together[it][quad * 4..][..4]),
                "quad {quad} of {text}"
            );
        }
    }
}
