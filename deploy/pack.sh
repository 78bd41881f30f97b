#!/usr/bin/env bash
# Packs alignlib and its libraries for `spark-submit --archives`.
#
#   deploy/pack.sh [FOLDER]    writes FOLDER/environment.tar.gz and FOLDER/run.py (default: dist)
#
# The archive is for Linux with glibc 2.34 or later, wherever it is made. It holds neither Python
# nor pyspark: the cluster has its own. ARCH (x86_64 or aarch64) and PYTHON_VERSION (3.11) are
# the cluster's; PYTHON (python3) is the one here, 3.11 or later.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-dist}
python=${PYTHON:-python3}
version=${PYTHON_VERSION:-3.11}
arch=${ARCH:-x86_64}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$out" "$work/environment/bin"

"$python" - "$root/pyproject.toml" >"$work/requirements.txt" <<'END'
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    needed = tomllib.load(file)["project"]["dependencies"]
print(*(name for name in needed if not name.startswith("pyspark")), sep="\n")
END
install=(-m pip install --quiet --disable-pip-version-check --no-warn-conflicts)
install+=(--target "$work/environment/lib" --only-binary :all: --python-version "$version")
for platform in manylinux2014 manylinux_2_{17..34}; do
    install+=(--platform "${platform}_$arch")
done
"$python" -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$work" "$root"
"$python" "${install[@]}" --requirement "$work/requirements.txt"
rm -rf "$work/environment/lib/bin"
"$python" "${install[@]}" --no-deps "$work"/alignlib-*.whl
rm -rf "$work/environment/lib/bin"

cat >"$work/environment/bin/python" <<END
#!/bin/sh
lib=\$(cd "\$(dirname "\$0")/../lib" && pwd)
PYTHONPATH="\$lib\${PYTHONPATH:+:\$PYTHONPATH}" exec python$version "\$@"
END
chmod 755 "$work/environment/bin/python"
tar -czf "$work/environment.tar.gz" -C "$work/environment" bin lib
mv "$work/environment.tar.gz" "$out/"
cp "$root/jobs/run.py" "$out/"
echo "wrote $out/environment.tar.gz and $out/run.py"
