# The built .deb on a whole Debian system in QEMU. doc.go says how it works.

# CHECKS is a regular expression for the names of the checks to run.
CHECKS ?= .
# What device-run runs in the guest, and on which of its two systems.
RUN ?= sh -i
INIT ?= systemd
export CHECKS RUN

DEVICE_RECIPE := $(shell cat tests/device/make-roots packaging/bootstrap /etc/os-release | cksum | cut -d ' ' -f 1)
DEVICE_ROOTS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/cbd/device-$(DEVICE_RECIPE)
DEVICE_FILES = build/device/files

.PHONY: check-device device-run device-files device-needs

check-device: device-files $(DEVICE_ROOTS)
	@tests/device/check "$(DEVICE_ROOTS)"

device-run: device-files $(DEVICE_ROOTS)
	@tests/device/boot "$(DEVICE_ROOTS)" $(INIT) "$$RUN"

device-needs:
	@test "$$(dpkg --print-architecture)" = amd64 || { echo "The test device needs Debian on amd64."; exit 1; }
	@scripts/need $(BUILD_NEEDS) qemu-system-x86_64 mmdebstrap mke2fs

$(DEVICE_ROOTS): | device-needs
	mkdir -p "$(@D)"
	$(if $(filter 0,$(shell id -u)),,sudo) tests/device/make-roots "$@"

device-files: device-needs
	@$(MAKE) --no-print-directory packages ARCHITECTURES=amd64 FORMATS=deb
	rm -rf $(DEVICE_FILES) && mkdir -p $(DEVICE_FILES)
	cp dist/cbd_$(VERSION)_amd64.deb $(DEVICE_FILES)/cbd.deb
	cp -r tests/device/init packaging/openrc $(DEVICE_FILES)
	CGO_CFLAGS='$(BUILD_CFLAGS)' $(GO) test -c $(BUILD_FLAGS) -tags $(BUILD_TAGS) -vet off -ldflags '-s -w' -o $(DEVICE_FILES)/device.test ./tests/device
