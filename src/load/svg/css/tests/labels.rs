use super::*;

const HTML: &str = "xmlns='http://www.w3.org/1999/xhtml'";
const FEATURE: &str = "requiredFeatures='http://www.w3.org/TR/SVG11/feature#Extensibility'";

/// The words of each `<text>`, with its x and y.
fn lines(body: &str) -> Vec<(String, f64, f64)> {
    let text = with_css(body).text.unwrap();
    let xml = parse(&text).unwrap();
    let line = |text: usvg::roxmltree::Node<'_, '_>| {
        let words = text.descendants().filter(usvg::roxmltree::Node::is_text).filter_map(|it| it.text()).collect();
        let [x, y] = ["x", "y"].map(|name| text.attribute(name).map_or(0.0, |it| it.parse().unwrap()));
        (words, x, y)
    };
    xml.descendants().filter(|it| it.has_tag_name("text")).map(line).collect()
}

/// A label centred on (60, 50) with its notice, as draw.io writes it.
fn draw_io(html: &str, fallback: &str) -> String {
    format!(
        "<switch><foreignObject width='100%' height='100%' style='overflow: visible; text-align: left' {FEATURE}>
        <div {HTML} style='display: flex; align-items: unsafe center; justify-content: unsafe center; width: 118px;
        height: 1px; padding-top: 49.5px; margin-left: 1px'><div style='font-size: 0; text-align: center'>
        <div style='display: inline-block; font-size: 10px; line-height: 1.2; white-space: normal'>{html}</div>
        </div></div></foreignObject><text x='1' y='2'>{fallback}</text></switch>
        <switch><g {FEATURE}/><a><text>Text is not SVG - cannot display</text></a></switch>"
    )
}

#[test]
fn a_whole_fallback_is_drawn_without_the_notice() {
    let body = draw_io("One <span>line</span>", "One line");
    assert_eq!(lines(&body), [("One line".into(), 1.0, 2.0)]);
    assert_eq!(messages(&body), [""; 0]);
    for condition in ["", FEATURE, "requiredExtensions='http://ns.adobe.com/AdobeIllustrator/10.0/'"] {
        let label = format!("<foreignObject width='9' height='9' {condition}><p {HTML}>a</p></foreignObject>");
        assert_eq!(fills(&format!("<switch>{label}<box fill='red'/></switch>")), [RED]);
    }
}

#[test]
fn a_fallback_that_is_cut_short_gives_way_to_the_words() {
    // Lines are 12 high, and a baseline is 3.5 below the middle of its line.
    let expected = [("One".to_owned(), 60.0, 47.5), ("two three".to_owned(), 60.0, 59.5)];
    assert_eq!(lines(&draw_io("One<br/>two <i>three</i>", "One...")), expected);
    assert_eq!(lines(&draw_io("<div>One</div> <div>two\n three</div>", "One two three")), expected);
}

#[test]
fn a_fallback_that_lacks_the_labels_look_gives_way_to_the_words() {
    for (html, written) in [
        ("<font color='#fff'>103</font>", r##"fill="#ffffffff""##),
        ("<span style='background-color: blue'>103</span>", r##"fill="#0000ffff"/>"##),
        ("10<sup>3</sup>", r#"baseline-shift="super">3<"#),
    ] {
        assert!(with_css(&draw_io(html, "103")).text.unwrap().contains(written), "{html}");
    }
}

#[test]
fn words_wrap_to_their_box() {
    // Ten digits are 57.2 wide, and a space 2.6.
    let lines = lines(&draw_io("0123456789 0123456789 0123456789", "0123..."));
    assert_eq!(lines.iter().map(|line| line.0.len()).collect::<Vec<_>>(), [21, 10]);
}

#[test]
fn a_label_without_a_fallback_is_styled_by_the_cascade() {
    let label = format!(
        "<foreignObject width='40' height='30'><div {HTML} style='display: table-cell; white-space: nowrap;
        line-height: 1.5; max-width: 20px; text-align: center'><span class='a'><p>Far too <b>long</b></p></span></div>
        </foreignObject>"
    );
    let sheet = "<style>svg { font-size: 20px } p { margin: 0; background-color: blue } .a { color: red }</style>";
    let body = format!("{sheet}{label}{label}");
    assert_eq!(lines(&body)[0], ("Far too long".into(), 20.0, 22.0));
    assert_eq!(
        messages(&body),
        ["HTML labels in foreignObject are drawn as plain text, which may wrap differently than in a browser"]
    );
    assert!(with_css(&body).text.unwrap().contains(r##"fill="#ff0000ff" font-size="20" font-weight="bold""##));
    assert_eq!(fills(&body)[0], BLUE);
    assert_bounds(&body, [0.0, 0.0, 40.0, 30.0]);
}
