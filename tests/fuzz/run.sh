#!/usr/bin/env bash
# Builds a libFuzzer target with ASan and UBSan and runs it: run.sh expression|step SECONDS
set -euo pipefail
cd "$(dirname "$0")/../.."
target=$1
out=build-fuzz/$target
mkdir -p "$out/corpus"
clang++ -std=c++20 -O1 -g -I. -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  "tests/fuzz/$target.cpp" protocols/language/*.cpp core/text.cpp core/errors.cpp -lfmt -o "$out/fuzz"
"$out/fuzz" "$out/corpus" -dict=tests/fuzz/words.dict -max_len=1200 -timeout=10 -max_total_time="$2" \
  -artifact_prefix="$out/" -verbosity=0 -print_funcs=0 -print_final_stats=1
