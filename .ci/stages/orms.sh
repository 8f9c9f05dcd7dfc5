need_debian_programs
need_conda_programs
enter_scratch_with_tarball
bash "$project/test/package/orms.sh" "$tarball"
