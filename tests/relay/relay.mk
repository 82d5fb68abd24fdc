# Jinja is no program, and its path differs between systems.
TEST_NEEDS += $(if $(wildcard /usr/lib/python3*/*-packages/jinja2),,python3-jinja2)

.PHONY: bench-relay
bench-relay:
	@scripts/need $(BUILD_NEEDS) dbus-daemon mosquitto
	$(GO) test ./tests/relay -timeout 30m -run '^$$' -bench . -benchtime 1x
