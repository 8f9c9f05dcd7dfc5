for version in 0.3.0 0.3 1.0.0 1; do
  install_into "typeorm-$version" "typeorm@$version"
  test_adapter typeorm
done
