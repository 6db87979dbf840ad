#!/usr/bin/env bash
# Draws the still pictures of the README and the manual from scenes/, with the rastr given or else a fresh build.
# On Debian it needs: imagemagick
set -euo pipefail
cd "$(dirname "$0")/.."
rastr=${1:-target/release/rastr}
[ $# -gt 0 ] || cargo build --release

for scene in still-life terrain solar-system clock plot lake; do
    "$rastr" render "scenes/$scene.toml" --size 140x40 --time 1 --format png |
        convert - -sample 200% -strip "docs/images/$scene.png"
done
for shader in dunes aurora julia; do
    "$rastr" render "scenes/$shader.glsl" --size 140x40 --time 2 --aa 4 --format png |
        convert - -sample 200% -strip "docs/images/$shader.png"
done

"$rastr" trace scenes/edge-list.toml --step 7 -o docs/images/figure.png
convert docs/images/figure.png -resize 50% -strip docs/images/figure.png
