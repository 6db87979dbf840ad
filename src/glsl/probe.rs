//! Adding statements to a shader, so that the evaluator itself tells what happens in it.

use super::builder::{Builder, ONE};
use super::inputs::uniform;
use super::types::Scalar;
use super::unit::{Unit, host};
use crate::evaluator::{Input, Op, Operand, Scope, Site, Slot, Statement, Tree};

/// What the debugger asks of a shader. None changes a result that GLSL defines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Probe {
    /// The value that is noted at any of these sites, in the place of the colour.
    Value(Vec<Site>),
    /// The number of steps, in the place of red.
    Cost,
    /// Every note and every operation that can make NaN goes to the host. The number of steps is a sixth output.
    Run,
}

/// The NaN that says that it was made at a site.
fn mark(site: Site) -> u32 {
    f32::NAN.to_bits() & 0x7fc0_0000 | site
}

/// The site at which a number was made, if it is a NaN of a [`Probe::Run`].
pub(super) fn marked_site(number: f32) -> Option<Site> {
    Some(number.to_bits() & 0x3f_ffff).filter(|&site| number.is_nan() && site > 0)
}

struct Prober<'a> {
    probe: &'a Probe,
    unit: &'a Unit,
    builder: Builder,
    /// The probed scalars, and whether they have a value.
    shown: Vec<Operand>,
    /// The steps that have been taken, or the times that the probed value has been noted.
    count: Operand,
}

impl Probe {
    pub(super) fn added_to(&self, unit: &Unit) -> Tree {
        let mut builder = Builder { tree: unit.tree.clone(), ..Builder::default() };
        let first = builder.next_slot();
        let (shown, count) = (builder.slots(5, Scope::Global), builder.slots(1, Scope::Global)[0]);
        let mut prober = Prober { probe: self, unit, builder, shown, count };
        for (index, function) in unit.tree.functions.iter().enumerate() {
            prober.builder.tree.functions[index].body = prober.rewritten(&function.body, 0);
        }
        let main = prober.rewritten(&unit.tree.main, 0);
        let Prober { mut builder, shown, .. } = prober;
        builder.code = main;
        if !matches!(self, Self::Value(_)) {
            let steps = builder.unary(Op::UintToFloat, count);
            builder.store(&[shown[0], shown[4]], [steps, ONE]);
        }
        let outputs: Vec<Slot> = match self {
            Self::Run => builder.tree.outputs.iter().copied().chain([first]).collect(),
            _ => (first..first + 5).collect(),
        };
        Tree { main: builder.code, outputs, ..builder.tree }
    }
}

impl Prober<'_> {
    /// The statements with the probe's among them. `steps` have been taken on the way in.
    fn rewritten(&mut self, statements: &[Statement], mut steps: u32) -> Vec<Statement> {
        let outer = std::mem::take(&mut self.builder.code);
        for statement in statements {
            steps += statement.own_cost();
            let mut own = statement.without_lists();
            if !own.lists().is_empty() || matches!(own, Statement::Exit(_) | Statement::Call { .. }) {
                self.count_steps(std::mem::take(&mut steps));
            }
            let is_loop = matches!(own, Statement::Loop { .. });
            for (index, (list, old)) in own.lists_mut().iter_mut().zip(statement.lists()).enumerate() {
                *list = self.rewritten(old, if is_loop && index == 1 { Statement::TURN_STEPS } else { 0 });
            }
            self.add(own);
        }
        self.count_steps(steps);
        std::mem::replace(&mut self.builder.code, outer)
    }

    fn count_steps(&mut self, steps: u32) {
        if steps > 0 && !matches!(self.probe, Probe::Value(_)) {
            let sum = self.builder.op(Op::IntAdd, &[self.count, Operand::Constant(steps)]);
            self.builder.store(&[self.count], [sum]);
        }
    }

    fn report(&mut self, site: Site, arguments: Vec<Operand>) {
        self.builder.code.push(Statement::CallHost {
            function: host::FIRST_SITE + site,
            arguments,
            results: 0,
            count: 0,
        });
    }

    fn add(&mut self, statement: Statement) {
        match (self.probe, statement) {
            (Probe::Run, Statement::Note { site, values }) => self.report(site, values),
            (Probe::Run, Statement::Set { to, op, arguments, site }) if op.can_give_nan() => {
                let result = self.builder.temporary(|to| Statement::Set { to, op, arguments, site });
                let (a, b) = (arguments[0], arguments[op.arity() - 1]);
                self.report(site, vec![result, a, b, Operand::Constant(op as u32)]);
                let arguments = [result, a, b, Operand::Constant(mark(site))];
                self.builder.code.push(Statement::Set { to, op: Op::MarkNan, arguments, site });
            }
            (Probe::Value(sites), Statement::Note { site, values }) if sites.contains(&site) => {
                self.show(site, &values);
            }
            (_, statement) => self.builder.code.push(statement),
        }
    }

    /// Keeps a value, unless the visit that is asked for has passed. Its number follows the shader's own uniforms.
    fn show(&mut self, site: Site, values: &[Operand]) {
        let Self { builder, unit, shown, count, .. } = self;
        let own: usize = unit.uniforms.iter().map(|uniform| uniform.defaults.len()).sum();
        let wanted = builder.input(Input::Uniform(uniform::OWN + own as u32));
        let (is_early, visits) = (builder.less(*count, wanted), builder.add(*count, ONE));
        for ((&kept, &value), scalar) in shown[..4].iter().zip(values).zip(unit.sites[site as usize].1.scalars()) {
            let number = builder.convert(value, scalar, Scalar::Float);
            let number = builder.select(is_early, number, kept);
            builder.store(&[kept], [number]);
        }
        builder.store(&[*count, shown[4]], [visits, ONE]);
    }
}
