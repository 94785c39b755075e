# shellcheck shell=bash
# The database engines that the tests and the benchmarks read from. Each is installed if need be,
# listens on loopback only, and keeps its data in a temporary folder.

# with_postgres COMMAND...: runs the command beside a new server, whose port and password it finds
# in LATENTBLOCKS_POSTGRES. The server refuses to run as root.
with_postgres() {
  local bin folder port password status=0 as=()
  compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || apt_install postgresql
  bin=$(printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1 | xargs dirname)
  folder=$(mktemp -d)
  password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n' | tee "$folder/password")
  if [ "$(id -u)" = 0 ]; then
    chown -R postgres "$folder"
    as=(runuser -u postgres --)
  fi
  control() { (cd "$folder" && "${as[@]}" "$bin/$1" -D data "${@:2}"); }
  logged postgres control initdb -U latentblocks -A md5 --pwfile=password -E UTF8 --locale=C.UTF-8 -N ||
    return
  for port in $(shuf -i 20000-30000 -n 5) none; do
    [ "$port" != none ] || { cat "$folder/log" && rm -rf "$folder" && return 1; }
    control pg_ctl start -w -s -l log \
      -o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off" && break
  done
  (
    trap 'control pg_ctl stop -s -m immediate; rm -rf "$folder"' EXIT
    export LATENTBLOCKS_POSTGRES=$port:$password
    "$@"
  ) || status=$?
  return $status
}

# with_spark COMMAND...: runs the command with Spark's folder in LATENTBLOCKS_SPARK_HOME. sparklyr
# brings newer packages than Debian's, so it has a library of its own. LATENTBLOCKS_SPARK names the
# folder for both.
with_spark() {
  local folder=${LATENTBLOCKS_SPARK:-$BUILD/spark} home
  command -v micromamba >/dev/null || die "Install micromamba, and run this again."
  need_commands java:default-jre-headless
  need_r_packages httr xml2
  [ -d "$folder/conda" ] || logged spark \
    micromamba create -y -p "$folder/conda" --override-channels -c conda-forge --no-deps pyspark || return
  home=$(dirname "$(find "$folder/conda" -type d -path '*/pyspark/jars')")
  [ -d "$folder/library/sparklyr" ] || install_from_cran "$folder/library" sparklyr || return
  (
    export R_LIBS=$folder/library${R_LIBS:+:$R_LIBS} LATENTBLOCKS_SPARK_HOME=$home SPARK_LOCAL_IP=127.0.0.1
    "$@"
  )
}
