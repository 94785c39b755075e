# shellcheck shell=bash
# The stages of tools/test that build the package for other systems than this one.

# Without the real data and NOT_CRAN, this is the check that CRAN makes.
stage_no_libtorch() {
  local -x LATENTBLOCKS_LIBTORCH=no
  local library=$BUILD/no-libtorch/latentblocks.Rcheck
  check_tarball "$BUILD/no-libtorch" "${FILTER:-}" || return
  grep '^\[ FAIL' "$library/tests/testthat.Rout" | tail -n 1
  if find "$library/latentblocks" -name '*torch*' | grep . ||
    objdump -p "$library/latentblocks/libs/latentblocks.so" | grep -E 'NEEDED.*(torch|c10)'; then
    echo "The package was built with LibTorch."
    return 1
  fi
}

# use_other_compiler COMMAND FLAG...: as use_strict_flags(), without R's flags for its own compiler.
# A cross compiler may not see this system's headers, so the portable ones get a folder of links.
# Its path is relative to the copy of src/, so that ccache serves every checkout.
use_other_compiler() {
  local compiler=$1
  shift
  need_doctest
  mkdir -p "$BUILD/headers"
  ln -sfn /usr/include/{boost,doctest} "$BUILD/headers"
  COMPILER=$compiler use_flags "-O2 $WARNING_FLAGS $(system_includes) -isystem ../../headers"
  printf '%s\n' "CPPFLAGS =" "CXX17PICFLAGS =" "LDFLAGS = $*" >>"$R_MAKEVARS_USER"
  "${compiler%% *}" --version | head -n 1
}

# The bindings are compiled against this R's headers, and are not linked.
stage_mingw() {
  local compiler=x86_64-w64-mingw32-g++-posix
  local -x WINEPREFIX=$BUILD/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
  tools/makevars-win | diff -u src/Makevars.win - || { echo "Run tools/generate." && return 1; }
  need_commands $compiler:g++-mingw-w64-x86-64-posix /usr/lib/wine/wine64:wine64 wine
  use_other_compiler $compiler -static
  build_core_tests mingw MAKEVARS=Makevars.win PROGRAM=../core-tests.exe bindings || return
  if ! logged wine wine cmd /c exit; then
    echo "Wine does not run here, so the tests were only compiled."
    return
  fi
  run_core_tests mingw wine "$CORE_TESTS.exe"
}

# Debian's LibTorch and Rcpp are built on libstdc++, so the first is left out, and the bindings are
# compiled but not run. The tests get only the stack that macOS gives a thread.
stage_libcxx() {
  local -x LATENTBLOCKS_LIBTORCH=no
  need_commands clang++:clang
  clang++ -stdlib=libc++ -E -x c++ - <<<$'#include <__config>\n#include <cxxabi.h>' >/dev/null 2>&1 ||
    apt_install libc++-dev libc++abi-dev
  use_other_compiler "clang++ -stdlib=libc++"
  build_core_tests libcxx bindings && run_core_tests libcxx prlimit --stack=524288 "$CORE_TESTS"
}

# Runs the stages `core` and `tests` inside a conda environment, which is made if it is not there.
stage_current() {
  local environment=${LATENTBLOCKS_CONDA:-$BUILD/conda} folder=$BUILD/current n_passed n_failed
  local inside=(
    env -u R_LIBS -u R_LIBS_USER -u R_MAKEVARS_USER -u LIBTORCH_HOME -u LATENTBLOCKS_LIBTORCH
    LATENTBLOCKS_BUILD="$folder" micromamba run -p "$environment"
  )
  command -v micromamba >/dev/null || die "Install micromamba, and run this again."
  if [ ! -x "$environment/bin/Rscript" ]; then
    say "Making the conda environment $environment"
    # shellcheck disable=SC2046
    logged conda micromamba create -y -p "$environment" --override-channels -c conda-forge \
      r-base=4.5 'libtorch=*=cpu*' doctest $(Rscript tools/current-packages.R conda) || return
  fi
  say "Bringing the R packages up to CRAN's versions"
  logged cran "${inside[@]}" Rscript tools/current-packages.R || return
  tail -n 1 "$BUILD/cran.log"
  "${inside[@]}" tools/test core tests | tee "$BUILD/current.log"
  grep -F "Using the LibTorch under $(cd "$environment" && pwd)," "$folder/test-library/install.log" ||
    { echo "The package was not built with the LibTorch of $environment." && return 1; }
  read -r n_passed n_failed < <(sed -n '$s/^\([0-9]*\) passed, \([0-9]*\) failed$/\1 \2/p' \
    "$BUILD/current.log") || return
  add_to_tally "$n_passed" "$n_failed"
}
