//! The columns of `[data]` in expressions.

use super::compose::{assert_same, load};

const LOG: (&str, &str) = ("log.csv", "step,Val. loss,note\n10,30,a\n20,,b\n30,12,c\n40,25,d\n50,n/a,e\n");

fn with_log(text: &str) -> String {
    format!("data.log = 'log.csv'\n{text}")
}

#[test]
fn each_copy_takes_its_row_and_a_gap_is_not_drawn() {
    let scene = with_log(
        "vars.y = 'log.val_loss[i]'\n[[point]]\nrepeat = 'log.rows + 1'\nwidth = 3\nat = ['log.step[i]', 'y']",
    );
    let long = [[10, 30], [30, 12], [40, 25]].map(|at| format!("[[point]]\nwidth = 3\nat = {at:?}\n")).concat();
    assert_same(&[("s.toml", &scene), LOG], &long);
    let parts = with_log("[[use]]\nfile = 'p.toml'\nrepeat = 'log.rows'\nset.p = ['log.step[i]', 'log.val_loss[i]']");
    assert_same(&[("s.toml", &parts), ("p.toml", "vars.p = [0, 0]\n[[point]]\nwidth = 3\nat = 'p'"), LOG], &long);
}

#[test]
fn rows_are_looked_up_by_time_along_curves_and_in_shaders() {
    let scene = |step: &dyn Fn(&str) -> String| {
        format!(
            "[[polygon]]\npoints = [[0, 0], [60, 0], [0, 40]]\nshader = ['{} / 50', 'sin(x)', 0]\n\
             [[curve]]\nrange = [0, 4]\nsteps = 4\nat = ['9 * s', '{}']\n[[point]]\nat = ['{}', 45]",
            step("sqrt(x) / 2 + sin(y) / 9 + 0.2"),
            step("s"),
            step("2 * t")
        )
    };
    let short = with_log(&scene(&|row| format!("log.step[{row}]")));
    assert_same(&[("s.toml", &short), LOG], &scene(&|row| format!("(10 + 10 * floor({row}))")));
}

#[test]
fn a_column_has_a_least_a_greatest_and_a_last_number() {
    let text = with_log("[[point]]\nat = ['log.val_loss.min', 'log.val_loss.max', 'log.val_loss.last + log(1)']");
    assert_eq!(
        load(&[("s.toml", &text), LOG]).unwrap().scene.objects[0].points()[0].at(0.0).to_array(),
        [12.0, 30.0, 25.0]
    );
    let text = with_log("[[text]]\ntext = '{log.loss.last}'\nat = ['log.loss[-1]', 0]");
    assert!(load(&[("s.toml", &text), ("log.csv", "step,loss\n")]).is_ok());
}

#[test]
fn faulty_uses_of_a_table_are_named() {
    for (value, said) in [
        ("log.stpe[0]", "the columns: step, Val. loss, note"),
        ("log.note[0]", "holds text"),
        ("log.step", "log.step[i]"),
        ("log", "log.rows"),
        ("log.step[0", "`]`"),
    ] {
        let error = load(&[("s.toml", &with_log(&format!("[[point]]\nat = ['{value}', 0]"))), LOG]).unwrap_err();
        assert!(error.to_string().contains(said) && error.line() == Some(3), "{error}");
    }
    let refusal = |text: &str| load(&[("s.toml", &with_log(text)), LOG]).unwrap_err().to_string();
    assert!(refusal("canvas.size = ['log.val_loss[1]', 9]").contains("a gap in the data"));
    assert!(refusal("vars.log = 1").contains("both a variable and a table"));
    let missing = load(&[("s.toml", &with_log("[[point]]\nat = ['log.rows', 0]"))]).unwrap_err();
    assert!(missing.message().contains("no such file") && missing.all().count() == 1, "{missing}");
}
