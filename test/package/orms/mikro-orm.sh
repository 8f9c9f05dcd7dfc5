# Arguments: a version, and its drivers.
test_mikro_orm() {
  install_into "mikro-orm-$1" $(for name in core "${@:2}"; do echo "@mikro-orm/$name@$1"; done)
  test_adapter mikro-orm
}

# The core and its drivers must have the very same version.
test_mikro_orm 6.6.17 postgresql mariadb mysql
# Version 6.0 has no interval type, and fails on composite keys and on dates within embedded objects.
# The mysql2 that 6.4.0 pins misreads the last digit of some doubles.
MYSQL_PORT='' test_mikro_orm 6.4.0 postgresql mariadb
with_node_26 test_mikro_orm 7.2.5 postgresql mariadb mysql
MARIADB_PORT='' MYSQL_PORT='' with_node_26 test_mikro_orm 7.0.0 postgresql
