enter_scratch_with_tarball
bash "$project/test/package/nest-cli.sh" "$tarball"
