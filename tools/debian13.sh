#!/bin/sh
# Runs a shell command on a copy of this checkout, in a minimal Debian 13 that has `make` and nothing else to begin with.
# That system and its builds are kept in GLASSOX_DEBIAN13; remove the folder to start afresh.
# Usage: tools/debian13.sh COMMAND [ANOTHER FILE TO COPY]
set -e
PATH="$PATH:/usr/sbin"
root=${GLASSOX_DEBIAN13:-${XDG_CACHE_HOME:-$HOME/.cache}/glassox/debian13}

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# Mounts made under this are seen by no other process and end with it, so the folder is always safe to remove.
privately() { as_root unshare --mount --propagation private "$@"; }

mkdir -p "$(dirname "$root")"
exec 9>"$root.lock"
flock 9

if [ ! -d "$root" ]; then
  echo "Making a Debian 13 in $root"
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
  as_root rm -rf --one-file-system "$root.partial"
  privately debootstrap --variant=minbase --include=make trixie "$root.partial" $mirror >/dev/null
  as_root mv "$root.partial" "$root"
fi
grep -q trixie "$root/etc/os-release" || { echo "$root is not a Debian 13." >&2; exit 1; }

# It reaches the network as this machine does.
as_root cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
apt-config dump Acquire | grep -i -e proxy -e '::Check-' | as_root tee "$root/etc/apt/apt.conf.d/90host" >/dev/null
if [ -d /usr/local/share/ca-certificates ]; then as_root cp -RL /usr/local/share/ca-certificates "$root/usr/local/share/"; fi

# The copies are dated now, so that cargo never takes them for the code that it built last.
as_root rm -rf --one-file-system "$root/glassox"
as_root mkdir "$root/glassox"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -cf - |
  as_root tar -xmf - -C "$root/glassox"
if [ -n "$2" ]; then as_root cp "$2" "$root/glassox/"; fi

privately sh -ec '
  mount -t proc proc "$0/proc"
  for folder in dev sys; do mount --rbind "/$folder" "$0/$folder"; done
  exec chroot "$0" env -i -C /glassox HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin OPENBLAS_NUM_THREADS=1 \
    CARGO_TARGET_DIR=/var/cache/glassox http_proxy="$2" https_proxy="$3" sh -ec "$1"
' "$root" "$1" "$http_proxy" "$https_proxy"
