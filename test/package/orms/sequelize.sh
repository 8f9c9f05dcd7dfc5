# The adapter needs Model.getAttributes(), which older versions lack.
for version in 6.12.0 6; do
  install_into "sequelize-$version" "sequelize@$version" pg-hstore@2
  test_adapter sequelize
done
