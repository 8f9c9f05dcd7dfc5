for version in 0.45.0 1.0.0-rc.6; do
  install_into "drizzle-$version" "drizzle-orm@$version" $(version_of typescript) @types/node@20
  test_adapter drizzle
done
