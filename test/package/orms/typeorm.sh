install_into typeorm-newest typeorm@1
test_adapter typeorm
