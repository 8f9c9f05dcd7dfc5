test_mikro_orm() {
  install_into "mikro-orm-$1" "@mikro-orm/core@$1" "@mikro-orm/postgresql@$1" "@mikro-orm/mariadb@$1"
  test_adapter mikro-orm
}

test_mikro_orm 6.0.0
test_mikro_orm 6
with_node_26 test_mikro_orm 7.0.0
with_node_26 test_mikro_orm 7
