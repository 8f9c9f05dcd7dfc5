# Starts these downloads early. The stages that need them wait for them.
need_debian_programs
need_conda_programs
