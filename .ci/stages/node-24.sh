# The limits suite is the slowest, and runs on the oldest and the newest version only.
use_node 24
npm test -- --project 'core:*' --project 'rest:*'
