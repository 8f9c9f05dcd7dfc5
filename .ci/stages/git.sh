enter_scratch_with_tarball
# The tarball was built on the Node.js of the machine. This build runs on the newest.
use_node 26
bash "$project/test/package/from-git.sh" "$tarball"
