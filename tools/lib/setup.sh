# shellcheck shell=bash
# Shared by the tools: installs what is missing, and builds. All its output goes to standard error.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.." && pwd)
# Debian's Python modules belong to Debian's interpreter, which need not be the first on the path.
python=/usr/bin/python3
[[ -x $python ]] || python=python3
export PYTHONDONTWRITEBYTECODE=1

# Each need is PACKAGE=KIND:NAME: the Debian package, and the command, library, module or file that it brings.
build_needs=(build-essential=command:cc meson=command:meson ninja-build=command:ninja pkg-config=command:pkg-config
    libpng-dev=library:libpng zlib1g-dev=library:zlib libjpeg-dev=library:libjpeg libtiff-dev=library:libtiff-4
    libfftw3-dev=library:fftw3f libheif-dev=library:libheif libwebp-dev=library:libwebpmux libcfitsio-dev=library:cfitsio
    liblcms2-dev=library:lcms2 libraw-dev=library:libraw_r libmicrohttpd-dev=library:libmicrohttpd
    libmuparser-dev=library:muparser libcairo2-dev=library:cairo libgexiv2-dev=library:gexiv2 libcsv-dev=file:'/usr/include/csv.h')
# shellcheck disable=SC2034  # for the scripts that source this one
science_needs=(python3-numpy=module:numpy python3-scipy=module:scipy python3-pil=module:PIL
    python3-skimage=module:skimage)
# shellcheck disable=SC2034
wheel_needs=(python3-dev=file:'/usr/include/python3*/Python.h' python3-mesonpy=module:mesonpy python3-pip=module:pip
    python3-venv=module:ensurepip git=command:git)
# shellcheck disable=SC2034
font_needs=(fonts-dejavu-core=file:/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf)
# shellcheck disable=SC2034
clang_needs=(clang=command:clang libomp-dev=file:'/usr/lib/llvm-*/lib/libomp.so'
    libclang-rt-dev=file:'/usr/lib/llvm-*/lib/clang/*/lib/linux/libclang_rt.asan-*')
# shellcheck disable=SC2034
lint_needs=("${build_needs[@]}" "${clang_needs[@]}" "${wheel_needs[@]}" clang-format=command:clang-format
    clang-tidy=command:clang-tidy shellcheck=command:shellcheck python3-pyflakes=module:pyflakes python3-mypy=module:mypy
    libcmocka-dev=library:cmocka libopenblas-dev=library:openblas python3-numpy=module:numpy eslint=file:/usr/bin/eslint)

is_present() {
    local name=${1#*:}
    case ${1%%:*} in
    command) command -v "$name" ;;
    library) pkg-config --exists "$name" ;;
    module) "$python" -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))' "$name" ;;
    file) compgen -G "$name" ;;
    esac >/dev/null 2>&1
}

need() {
    local item packages=() names=() as_root=()
    for item in "$@"; do
        is_present "${item#*=}" || { packages+=("${item%%=*}") && names+=("${item#*:}"); }
    done
    ((${#packages[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    if ! command -v apt-get >/dev/null || ! command -v "${as_root[0]:-env}" >/dev/null; then
        echo "Missing: ${names[*]}. Install them and run this again; Debian calls them: ${packages[*]}" >&2
        exit 1
    fi
    echo "Installing missing packages${as_root[*]:+ through sudo}: ${packages[*]}" >&2
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    quietly "${apt[@]}" update
    quietly "${apt[@]}" install -y --no-install-recommends "${packages[@]}"
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || { echo "$output" >&2 && exit 1; }
}

# usage: build FOLDER [MESON OPTION...]
build() {
    local folder=$root/$1
    shift
    need "${build_needs[@]}"
    if [[ ! -f $folder/build.ninja ]]; then
        echo "Building in $folder" >&2
        quietly meson setup "$folder" "$root" -Dauto_features=enabled "$@"
    elif (($#)); then
        quietly meson configure "$folder" "$@"
    fi
    quietly ninja -C "$folder"
}
