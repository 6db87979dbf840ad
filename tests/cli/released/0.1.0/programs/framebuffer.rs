// Draws a polygon and a line on a framebuffer.

fn main() {
    let mut frame = rastr::Frame::new(24, 14);
    frame.fill_polygon([[2, 1], [21, 3], [14, 12], [10, 6], [5, 10]], [255, 99, 71]);
    frame.draw_line([0, 13], [23, 0], [255, 255, 255]);
    assert_eq!(frame.get(0, 13), Some([255, 255, 255]));
    print!("{frame:#}");
}
