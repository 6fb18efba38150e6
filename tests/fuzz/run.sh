#!/usr/bin/env bash
# Builds tests/fuzz/NAME.cpp as a libFuzzer target with ASan and UBSan, and runs it: run.sh NAME SECONDS
# It is linked with X.cpp for each X.h that is included, directly or not, and with any files that a line
# "// Sources: PATTERN..." in it names. NAME.dict holds its words, if words.dict does not; NAME.seeds/ its first inputs.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=tests/fuzz/$1
out=build-fuzz/$1
mkdir -p "$out/corpus" build-fuzz/objects

declare -A seen
sources=()
follow() {
  [[ -f $1 && -z ${seen[$1]:-} ]] || return 0
  seen[$1]=1
  [[ $1 != *.cpp ]] || sources+=("$1")
  local header
  while read -r header; do
    follow "$header"
    follow "${header%.h}.cpp"
  done < <(sed -n 's/^#include "\(.*\)"$/\1/p' "$1")
}
[[ -f $target.cpp ]] || { echo "there is no $target.cpp" >&2; exit 2; }
follow "$target.cpp"
read -ra patterns < <(sed -n 's|^// Sources: ||p' "$target.cpp" | xargs)
for pattern in "${patterns[@]}"; do
  while read -r file; do follow "$file"; done < <(compgen -G "$pattern")
done

# Code that the target never reaches is dropped, so what only that code needs does not have to be there.
flags=(-std=c++20 -O1 -g1 -I. -D_GLIBCXX_ASSERTIONS -ffunction-sections -fdata-sections
  "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)
compiler=(clang++)
if command -v ccache >/dev/null; then compiler=(ccache clang++); fi
objects=()
for source in "${sources[@]}"; do
  objects+=("build-fuzz/objects/${source//\//-}.o")
  "${compiler[@]}" "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
clang++ "${flags[@]}" "${objects[@]}" -Wl,--gc-sections,-z,start-stop-gc,--as-needed -lfmt -lz -lmodbus -o "$out/fuzz"

dictionary=$target.dict
[[ -f $dictionary ]] || dictionary=tests/fuzz/words.dict
corpora=("$out/corpus")
[[ ! -d $target.seeds ]] || corpora+=("$target.seeds")
"$out/fuzz" "${corpora[@]}" -dict="$dictionary" -max_len=1200 -timeout=10 -max_total_time="$2" \
  -artifact_prefix="$out/" -verbosity=0 -print_funcs=0 -print_final_stats=1
