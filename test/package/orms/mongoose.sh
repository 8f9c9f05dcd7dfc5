# Arguments: a name, and the versions of mongoose, @nestjs/mongoose, NestJS and Typegoose.
test_mongoose() {
  install_into "mongoose-$1" "mongoose@$2" "@nestjs/mongoose@$3" "@nestjs/common@$4" "@nestjs/core@$4" rxjs@7 \
    "@typegoose/typegoose@$5"
  cp "$project/test/package/orms/mongoose-classes.test.ts" test/adapters/mongoose/
  test_adapter mongoose
}

# These tests mostly wait for MongoDB's answers, so the three versions run at the same time.
# Typegoose 11 needs Mongoose 7.8.
test_mongoose 7 7 10 10 11 >mongoose-7.log 2>&1 &
runs=($!)
test_mongoose 8 8 11 11 12 >mongoose-8.log 2>&1 &
runs+=($!)
with_node_26 test_mongoose 9 9 12 12 13 >mongoose-9.log 2>&1 &
runs+=($!)

failures=0
for run in "${runs[@]}"; do wait "$run" || failures=$((failures + 1)); done
cat mongoose-{7,8,9}.log
[ $failures -eq 0 ]
