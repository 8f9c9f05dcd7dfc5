node scripts/install.js tools
enter_scratch_with_tarball
bash "$project/test/package/check.sh" "$tarball"
bash "$project/test/package/examples.sh" "$tarball"
