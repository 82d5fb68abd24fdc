TEST_NEEDS += qmicli
