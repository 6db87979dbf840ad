#!/usr/bin/env bash
# Draws the README's pictures from scenes/, with the rastr given or else a fresh build.
# On Debian it needs: imagemagick xvfb xauth xterm fonts-dejavu-core
set -euo pipefail
cd "$(dirname "$0")/.."
rastr=${1:-target/release/rastr}
[ $# -gt 0 ] || cargo build --release

for scene in lake planet jewel shading transparency perspective; do
    "$rastr" render "scenes/$scene.toml" --size 100x30 --format png |
        convert - -sample 300% -strip "docs/images/$scene.png"
done

# The viewer is photographed in a real terminal.
xvfb-run --auto-servernum --server-args '-screen 0 1600x1000x24' bash -s "$rastr" <<'END'
LANG=C.UTF-8 COLORTERM=truecolor xterm -geometry 120x32+0+0 -fa 'DejaVu Sans Mono' -fs 11 \
    -bg '#14141f' -fg '#d8d8e4' -b 6 -bw 0 -e "$1" &
sleep 2
import -window root -trim +repage -strip docs/images/viewer.png
kill $!
END
