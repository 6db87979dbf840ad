#!/usr/bin/env bash
# Draws the still pictures of the README and the manual, with the rastr given or else a fresh build.
# The jobs are real screens of 80x24 cells: tmux runs the program, and rastr draws what tmux captures.
# On Debian it needs: imagemagick tmux python3-numpy
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || cargo build --release --bins --example dashboard
built=$(dirname "$(realpath "${1:-target/release/rastr}")")
project=$PWD images=$PWD/docs/images work=$(mktemp -d)
export PATH=$built:$built/examples:$PATH PYTHONPATH=$project/python PYTHONDONTWRITEBYTECODE=1
export LANG=C.UTF-8 COLORTERM=truecolor
tmux() { command tmux -f /dev/null -S "$work/socket" "$@"; }
trap 'tmux kill-server 2>/dev/null; rm -r "$work"' EXIT
cd "$work"
cp -r "$project"/scenes/* .
python3 "$project/docs/samples.py"

for scene in still-life terrain solar-system; do
    rastr render "$scene.toml" --size 140x40 --time 1 --format png | convert - -sample 200% -strip "$images/$scene.png"
done
rastr trace edge-list.toml --step 7 -o figure.png
convert figure.png -resize 50% -strip "$images/figure.png"

# job NAME COMMAND TEXT KEY...: once the screen has TEXT, presses the keys and saves the screen.
job() {
    tmux new-session -d -s "$1" -x 80 -y 24 "env -u TMUX TERM=xterm-256color sh -c '$2; exec sleep 600'"
    until tmux capture-pane -p -t "$1" | grep -q "$3"; do sleep 0.2; done
    for key in "${@:4}"; do
        sleep 0.5
        tmux send-keys -t "$1" "$key"
    done
    sleep 2
    tmux capture-pane -e -N -p -t "$1" | rastr render - --format png |
        convert - -bordercolor '#16181d' -border 12 -resize 640x +dither -colors 255 -strip "$images/$1.png"
    tmux send-keys -t "$1" q
}

cp welcome.toml heart.toml
rastr render heart.toml --format png | convert - -flip -separate -swap 0,2 -combine mine.png
cat >lorenz.py <<'END'
import numpy as np, rastr
path = [np.array([1.0, 1.0, 20.0])]
for _ in range(60_000):
    x, y, z = path[-1]
    path.append(path[-1] + 0.001 * np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]))
print('>>> rastr.show(points, color_by="z", colormap="turbo", up="z")')
rastr.show(np.array(path), color_by="z", colormap="turbo", up="z", view="front", size=(80, 22))
END

job lessons 'rastr learn gouraud' keys Enter Up Up Up
job plots 'rastr training.toml' keys
job explainers 'rastr explainer.toml' keys ')' ')' ')' ')' ')' ')'
job shaders 'rastr dunes.glsl --time 2' keys Space
job results 'rastr run --follow --color-by height --colormap coolwarm --panel off --eye 0,1.6,2.55 --target 0,-0.05,0' step_24
job splats 'rastr blossom.ply --panel off --eye 1,-1.3,-3.1 --target 0,-0.55,0 --fov 33' keys
job drawings 'rastr diagram.svg' keys
job comparing 'echo \$ rastr diff heart.toml mine.png; rastr diff heart.toml mine.png' differs
job python 'python3 lorenz.py' min
job widget dashboard 100
