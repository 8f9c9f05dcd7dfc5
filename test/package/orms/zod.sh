for version in 4.1.0 4; do
  install_into "zod-$version" "zod@$version" $(version_of kysely)
  test_adapter zod
done
