# Starts MariaDB, MySQL and MongoDB on loopback with their data in the current folder, and stops them at the exit.
# The tests find them by MARIADB_PORT, MYSQL_PORT and MONGODB_PORT.
# MariaDB has a program named mysqld too, so MYSQLD gives the path of MySQL's.
: "${MYSQLD:?must be the path of the mysqld of MySQL 9}"

free_port() {
  node -e "const server = require('net').createServer().listen(0, '127.0.0.1', () => {
    console.log(server.address().port); server.close(); })"
}

# Arguments: a port, and the command of the server that is to listen there.
serve() {
  "${@:2}" >"server-$1.log" 2>&1 &
  servers+=($!)
  for _ in {1..120}; do
    if (exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; then return; fi
    sleep 0.5
  done
  cat "server-$1.log" >&2
  return 1
}

servers=()
trap 'kill "${servers[@]}"; wait' EXIT
export MARIADB_PORT MYSQL_PORT MONGODB_PORT
data=$(mktemp -d "$PWD/data.XXXX")
as_me=(--no-defaults --tmpdir="$data" --user="$(id -un)")
locally=(--bind-address=127.0.0.1 --innodb-flush-log-at-trx-commit=0)

MARIADB_PORT=$(free_port)
mariadb-install-db "${as_me[@]}" --datadir="$data/mariadb" --auth-root-authentication-method=normal >/dev/null
PATH=$PATH:/usr/sbin serve "$MARIADB_PORT" mariadbd "${as_me[@]}" "${locally[@]}" --port="$MARIADB_PORT" \
  --datadir="$data/mariadb" --socket="$data/mariadb.sock"

MYSQL_PORT=$(free_port)
"$MYSQLD" "${as_me[@]}" --datadir="$data/mysql" --initialize-insecure --log-error-verbosity=1
serve "$MYSQL_PORT" "$MYSQLD" "${as_me[@]}" "${locally[@]}" --port="$MYSQL_PORT" \
  --datadir="$data/mysql" --socket="$data/mysql.sock" --mysqlx=OFF --skip-log-bin

MONGODB_PORT=$(free_port)
mkdir "$data/mongodb"
# On a busy machine, MongoDB is very slow if its queries pause every 10 ms to let others run.
serve "$MONGODB_PORT" mongod --bind_ip 127.0.0.1 --port "$MONGODB_PORT" --dbpath "$data/mongodb" --nounixsocket \
  --setParameter internalQueryExecYieldPeriodMS=10000
