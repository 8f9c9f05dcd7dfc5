# The types suite only runs the compiler, so once is enough.
use_node 26
npm test -- --project '!types:*'
