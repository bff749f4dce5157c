# shellcheck shell=bash
# Source this file to start a throw-away PostgreSQL cluster on loopback, from Debian's package, which is installed if
# it is absent. It exports ATTESTARY_POSTGRES, the URL that the database tests read, and defines stop_postgres.

postgres_bin() {
  local initdb
  initdb=$(printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1)
  [ -x "$initdb" ] && dirname "$initdb"
}

install_postgres() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
  "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends postgresql
}

# PostgreSQL will not run as root, and its own user may not be able to enter the current directory.
run_postgres_tool() {
  local tool=("$(postgres_bin)/$1" "${@:2}")
  [ "$(id -u)" != 0 ] || tool=(runuser -u postgres -- "${tool[@]}")
  (cd "$postgres_home" && "${tool[@]}" >/dev/null)
}

stop_postgres() {
  [ -n "${postgres_home:-}" ] || return 0
  if [ -f "$postgres_home/data/postmaster.pid" ]; then
    run_postgres_tool pg_ctl stop --pgdata=data --mode=fast --wait || return
  fi
  rm -rf "$postgres_home"
  unset postgres_home ATTESTARY_POSTGRES
}

start_postgres() {
  local password port
  postgres_bin >/dev/null || install_postgres || return
  postgres_home=$(mktemp -d /tmp/attestary-postgres.XXXXXX) || return
  password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
  echo "$password" >"$postgres_home/password"
  [ "$(id -u)" != 0 ] || chown -R postgres "$postgres_home" || return
  run_postgres_tool initdb --pgdata=data --username=attestary --pwfile=password --auth=scram-sha-256 \
    --encoding=UTF8 --locale=C --no-sync || return
  # Another process can take the port between the look and the start.
  for _ in 1 2 3; do
    port=$(node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(`${s.address().port}`); s.close(); })')
    if run_postgres_tool pg_ctl start --pgdata=data --log=log --wait \
      --options="-c listen_addresses=127.0.0.1 -c port=$port -c unix_socket_directories=''"; then
      export ATTESTARY_POSTGRES="postgres://attestary:$password@127.0.0.1:$port/postgres"
      return
    fi
  done
  cat "$postgres_home/log" >&2
  return 1
}

start_postgres || {
  echo 'PostgreSQL could not be started.' >&2
  stop_postgres
  return 1
}
