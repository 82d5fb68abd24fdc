// Package device checks the built .deb on a whole device: Debian's own kernel, with
// systemd or with OpenRC and elogind, in QEMU with no network and no KVM.
//
//	make check-device                       every check
//	make check-device CHECKS=Sleep          those whose names match
//	make device-run                         a root shell in the guest
//	make device-run INIT=openrc RUN='ps ax' one command
//
// make-roots builds the disks once, in ~/.cache/cbd; delete them there to get newer
// Debian packages. boot passes build/device/files to the guest as /check, and init
// installs the package and starts this package's test binary, as root, while the
// system boots. The checks whose names begin with TestH3 run in a second guest, and
// TestOpenRC in a third. Anywhere else they are all skipped, since they suspend and
// reconfigure the machine.
//
// The modem is the simulator behind a USB gadget with an EG25's ids. The kernel's
// dummy host controller joins the gadget to the same guest, whose option driver,
// udev rules and ModemManager then meet it as they would a real one.
package device
