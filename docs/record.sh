#!/usr/bin/env bash
# Records the README's animation from the real viewer in xterm, with the rastr given or else a fresh build.
# On Debian it needs: imagemagick xvfb xauth xterm xdotool x11-apps fonts-dejavu-core
set -euo pipefail
cd "$(dirname "$0")/.."
if [ -z "${RECORDING:-}" ]; then
    [ $# -gt 0 ] || cargo build --release
    RECORDING=1 exec xvfb-run --auto-servernum --server-args '-screen 0 892x540x24' docs/record.sh "${1:-target/release/rastr}"
fi

shots=$(mktemp -d)
LANG=C.UTF-8 COLORTERM=truecolor xterm -geometry 80x24+0+0 -fa 'DejaVu Sans Mono' -fs 13 \
    -bg '#100c24' -fg '#d8d8e4' -b 6 -bw 0 -e "$1" &
trap 'kill $!; rm -r "$shots"' EXIT
frames=()

# shoot COUNT GAP DELAY: so many photographs, GAP seconds apart, each shown for DELAY hundredths.
shoot() {
    for _ in $(seq "$1"); do
        sleep "$2"
        xwd -root -silent -out "$shots/${#frames[@]}.xwd"
        frames+=(-delay "$3" "$shots/${#frames[@]}.xwd")
    done
}

# press DELAY KEY...: a photograph after each key.
press() {
    for key in "${@:2}"; do
        xdotool key "$key"
        shoot 1 0.3 "$1"
    done
}

xdotool search --sync --onlyvisible --class xterm windowfocus mousemove 3 3
shoot 1 0.5 110
shoot 5 1 110
xdotool key Return s Up Down v v v v
press 70 Down Down Right
xdotool key T Down Down
press 150 Return Right Right
xdotool key Escape Escape n
sleep 0.5
shoot 24 0.07 8
convert "${frames[@]}" +dither -layers Optimize -strip docs/images/viewer.gif
