#!/usr/bin/env bash
# Proves an installation in a fresh Debian 12, as root: packaging/prove-install.sh package|source
#   package  installs build/*.deb under a real systemd, starts a campaign, upgrades in the middle of it, and purges
#   source   clones this repository's HEAD, runs the README's two commands, and a campaign outside the checkout
# It needs debootstrap and systemd-container, and uses this machine's package mirrors. If they are set, the root is lent
# CELLBENCH_DATA for the tests on measured data, and CCACHE_DIR to save compiling.
set -euo pipefail
cd "$(dirname "$0")/.."
[[ ${1:-} == package || ${1:-} == source ]] || { sed -n '2,6s/^# //p' "$0" >&2; exit 2; }

root=$(mktemp -d /var/tmp/cellbench-root.XXXXXX)
chmod 755 "$root"
container=
finish() {
  if [[ -n $container ]] && kill "$container"; then wait "$container" || true; fi
  rm -rf --one-file-system "$root"
}
trap finish EXIT

# Its own /tmp is so small that the tests' daemons raise the alarm for a filling disk.
export SYSTEMD_NSPAWN_TMPFS_TMP=0
nspawn=(systemd-nspawn --quiet --directory "$root" --register=no --keep-unit --resolv-conf=copy-host)
for name in http_proxy https_proxy no_proxy; do [[ -z ${!name:-} ]] || nspawn+=(--setenv "$name=${!name}"); done
once() { "${nspawn[@]}" --pipe --setenv DEBIAN_FRONTEND=noninteractive "$@"; }
eventually() {
  for _ in {1..120}; do
    if "$@" 2>/dev/null; then return; fi
    sleep 1
  done
  echo "gave up waiting for: $*" >&2
  return 1
}

bootstrap() {
  local mirror
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | head -1)
  debootstrap --variant=minbase --include="ca-certificates,$1" bookworm "$root" "$mirror" >/dev/null
  apt-config dump Acquire | grep -i proxy >"$root/etc/apt/apt.conf.d/proxy" || true
  cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
}

# In the booted container, which has a network of its own.
booted() { nsenter --target "$(pgrep --parent "$container" --exact systemd)" --all --root --wd env -C / "$@"; }
remote() { booted cellbench "$@" --data /var/lib/cellbench; }
run_is() { remote status 1 --json | grep -q "\"state\":\"$1\""; }

prove_package() {
  ./dev package
  bootstrap systemd
  cp build/cellbench_*.deb "$root/opt/old.deb"
  dpkg-deb --raw-extract "$root/opt/old.deb" "$root/opt/next"
  sed -i 's/^Version: .*/&+next/' "$root/opt/next/DEBIAN/control"
  dpkg-deb -Zgzip --build "$root/opt/next" "$root/opt/new.deb"
  once sh -c 'apt-get update -qq && apt-get install -y -qq --no-install-recommends --download-only /opt/old.deb'
  "${nspawn[@]}" --boot --private-network --console=passive &
  container=$!
  eventually booted systemctl is-active --quiet multi-user.target

  booted apt-get install -y -qq --no-install-recommends /opt/old.deb
  eventually remote status
  booted cellbench simulate /usr/share/cellbench/examples/protocols/plain-cycling.json --cell ncr18650b
  echo '{"steps": [{"repeat": 5, "steps": ["Charge at 1 A for 5 s", "Discharge at 1 A for 5 s"]}]}' >"$root/opt/p.json"
  remote start /opt/p.json --channel ch1 --cell ncr18650b
  eventually run_is running
  echo "// ours" >>"$root/etc/cellbench/rack.json"
  echo "# ours" >>"$root/etc/default/cellbench"
  local kept=("$root"/etc/cellbench/rack.json "$root"/etc/default/cellbench "$root"/var/lib/cellbench/admin.token) sums pid
  sums=$(sha256sum "${kept[@]}")
  pid=$(booted systemctl show --value --property MainPID cellbench)

  booted dpkg --install /opt/new.deb
  [[ $(booted systemctl show --value --property MainPID cellbench) != "$pid" ]]
  sha256sum --check <<<"$sums"
  run_is running
  eventually run_is completed
  remote table 1 events | grep daemon_stopped
  remote verify

  booted dpkg --purge cellbench
  [[ -s $root/var/lib/cellbench/cellbench.db && ! -e $root/etc/cellbench ]]
}

prove_source() {
  bootstrap git
  git clone --quiet --bare . "$root/opt/cellbench.git"
  nspawn+=(--setenv "npm_config_registry=$(npm config get registry)")
  nspawn+=(--setenv NODE_EXTRA_CA_CERTS=/opt/ca.crt)
  cp /etc/ssl/certs/ca-certificates.crt "$root/opt/ca.crt"
  [[ -z ${CELLBENCH_DATA:-} ]] || nspawn+=(--bind-ro "$CELLBENCH_DATA:/opt/data" --setenv CELLBENCH_DATA=/opt/data)
  [[ -z ${CCACHE_DIR:-} ]] || nspawn+=(--bind "$CCACHE_DIR:/opt/ccache" --setenv CCACHE_DIR=/opt/ccache)
  once bash -euc '
    git clone --quiet file:///opt/cellbench.git /root/cellbench && cd /root/cellbench
    ./dev demo --listen 127.0.0.1:0 >/tmp/demo &
    until grep "#token=" /tmp/demo; do kill -0 $! && sleep 2 || exit 1; done
    kill $! && wait $!
    ./dev test
    cp build/cellbench examples/protocols/dwt-aging.json /tmp && cd /tmp && rm -rf /root/cellbench
    ./cellbench simulate dwt-aging.json --cell ncr18650b --data campaign'
}

"prove_$1"
echo "The installation from the $1 works."
