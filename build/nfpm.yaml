# build/package.sh sets the variables, and runs nfpm in a folder that has the files under root/.
name: ctapi
arch: ${ARCH}
version: ${VERSION}
maintainer: The ctapi authors
license: MIT
section: libs
description: |
  CT-API library for German health insurance cards
  Reads KVK, PKV-Card and eGK on PC/SC and USB readers, in place of a card
  terminal vendor's library.
contents:
  - src: root/usr/
    dst: /usr
    type: tree
scripts:
  postinstall: refresh.sh
  postremove: refresh.sh
overrides:
  deb:
    depends: ["libc6 (>= 2.34)"]
    recommends: [pcscd, libpcsclite1, libusb-1.0-0]
  rpm:
    depends: ["glibc >= 2.34"]
    recommends: [pcsc-lite, libusb1]
rpm:
  buildhost: ctapi
