node scripts/install.js runtimes
# Miniflare needs Node.js 22 or later.
use_node 24
enter_scratch_with_tarball
bash "$project/test/package/runtimes.sh" "$tarball"
