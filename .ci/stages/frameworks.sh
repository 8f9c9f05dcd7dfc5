enter_scratch_with_tarball
bash "$project/test/package/versions.sh" "$tarball"
