//! `rastr plot`, and `[[plot]]` in a scene.

use crate::support::{Folder, Run};

const LOG: &str = "step,epoch,loss,val loss\n0,0,2.5,2.6\n100,0,1.0,\n200,1,0.5,0.9\n300,1,0.25,0.8\n";

#[test]
fn a_plot_has_its_legend_and_round_ticks_as_text() {
    let folder = Folder::with(&[("log.csv", LOG)]);
    let text = folder.rastr("plot log.csv --format text").succeeds().out;
    let words = |line: usize| text.lines().nth(line).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!([0, 22, 23].map(words), ["● loss × val loss", "0 50 100 150 200 250 300", "step"], "{text}");

    let as_saved = format!("Run 7\r\n\r\n{}", LOG.replace(',', ";").replace('.', ",").replace('\n', "\r\n"));
    assert_eq!(Run::of(&mut folder.command("plot - --stream --format text"), &as_saved).succeeds().out, text);
    assert_eq!(folder.rastr("render log.csv --format text").succeeds().out, text);
    folder.write("a.toml", "data.log = 'log.csv'\n[[plot]]\nx = 'step'\ny = ['loss', 'val_loss']");
    assert_eq!(folder.rastr("render a.toml --format text").succeeds().out, text);
}

#[test]
fn cells_keep_the_terminals_background_and_a_picture_is_a_white_slide() {
    let folder = Folder::with(&[("log.csv", LOG)]);
    let cells = folder.rastr("plot log.csv --color truecolor").succeeds().out;
    assert!(cells.contains("38;2;") && !cells.contains("48;2;"), "{cells}");
    folder.rastr("plot log.csv -o a.png").succeeds();
    let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
    assert_eq!((picture.dimensions(), picture[(0, 0)].0), ((1600, 900), [255; 3]));
}

#[test]
fn mistakes_name_the_right_columns() {
    let folder = Folder::with(&[("log.csv", LOG), ("names.csv", "name,n\nAda,1\nBo,0\n"), ("empty.csv", "a,b\n")]);
    folder.rastr("plot log.csv --y loss,los").refuses("did you mean `loss`? the columns: step, epoch, loss, val loss");
    folder.rastr("plot names.csv --y name").refuses("`name` holds text");
    folder.rastr("plot names.csv --log x").refuses("cannot be logarithmic");
    folder.rastr("plot log.csv --y-range 2,1").refuses("from a lower to a higher");
    folder.rastr("plot empty.csv").refuses("empty.csv: the table has no rows");
    assert!(folder.rastr("plot names.csv --log y").exits(0).err.contains("leaves out 1 value of `n`"));
    folder.write("a.toml", "data.log = 'log.csv'\n[[plot]]\nx = 'time'");
    folder.rastr("render a.toml").refuses("a.toml:3:5").refuses("the columns: step, epoch");
}

#[test]
fn a_table_has_facts_and_a_snapshot() {
    let folder = Folder::with(&[("log.csv", LOG)]);
    let facts = &folder.rastr("info log.csv --json").succeeds().records()[0];
    assert_eq!(
        facts["columns"][3],
        serde_json::json!({ "name": "val loss", "kind": "number", "range": [0.8, 2.6], "gaps": 1 })
    );
    folder.rastr("test log.csv --update").exits(0);
    folder.rastr("test log.csv").exits(0);
    folder.write("log.csv", &LOG.replace("0.5", "1.5"));
    folder.rastr("test log.csv").exits(1);
}

#[test]
fn columns_of_very_different_sizes_get_an_axis_each_unless_they_are_named() {
    let folder = Folder::with(&[("log.csv", "step,loss,speed,val\n1,2,5000,3\n2,1,5200,2\n")]);
    let axes =
        |flags: &str| folder.rastr(&format!("plot log.csv --format text{flags}")).succeeds().out.matches('└').count();
    assert_eq!(["", " --y loss,speed"].map(axes), [2, 1]);
}

#[test]
fn plots_above_each_other_have_their_axes_in_one_column() {
    let folder = Folder::with(&[("log.csv", "step,loss,rate\n1,2,0.001\n2,1,0.0001\n")]);
    let text = folder.rastr("plot log.csv --format text").succeeds().out;
    let corners: Vec<_> = text.lines().filter_map(|line| line.find('└')).collect();
    assert!(matches!(corners[..], [upper, lower] if upper == lower), "{text}");
}

#[test]
fn a_range_may_be_given_in_dates() {
    let folder = Folder::with(&[("log.csv", "day,n\n2024-01-01,1\n2024-02-01,5\n2024-06-01,2\n")]);
    // `date -u -d 2024-01-31 +%s`, and 30 days later.
    let expected = folder.rastr("plot log.csv --format text --x-range 1706659200,1709251200").succeeds().out;
    assert_eq!(folder.rastr("plot log.csv --format text --x-range 2024-01-31,2024-03-01").succeeds().out, expected);
    folder.write("a.toml", "data.log = 'log.csv'\n[[plot]]\nx_range = ['2024-01-31', 2024-03-01]");
    assert_eq!(folder.rastr("render a.toml --format text").succeeds().out, expected);
    folder.rastr("plot log.csv --x-range 01/02/2024,01/03/2024").refuses("such as 0,1.5 or 2024-01-31");
}

#[test]
fn a_log_that_is_no_plain_table_is_read_or_explained() {
    let folder = Folder::with(&[]);
    let plot = |log: &str| Run::of(&mut folder.command("plot --format text"), log);
    assert_eq!(plot("step 1 loss 5\nstep 2 loss 3\n").succeeds().out, plot("column 2,column 4\n1,5\n2,3\n").out);
    assert!(
        plot("n,wait\n1,12ms\n2,n/a\n")
            .exits(0)
            .err
            .contains("`wait` is read as text, since it has cells such as `12ms`")
    );
    plot("size,n,host\n720p,1,10.0.0.1\n1080p,2,10.0.0.2\n").succeeds();
    plot("wait\n12ms\n9ms\n").refuses("their unit in the header");
    plot("step=1 loss=5\nstep=2 loss=3\n").refuses("a table has its names once");
    plot("{\"step\":1,\"loss\":5}\n{\"step\":2,\"loss\":3}\n").refuses("a table has its names once");
}
