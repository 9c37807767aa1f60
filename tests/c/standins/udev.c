/*
 * Preloaded into the real pcscd, this plugs reader models in and out in place of
 * libudev. The lab sends each event over the socket that CTAPI_TEST_UDEV names.
 */
#include <stdlib.h>
#include <string.h>

#include "wire.h"

static int monitor;
/* A model of the lab's own driver has its socket for a node, and its event ends before the vendor. */
static struct {
    char action[8], product[8], node[108], vendor[8];
} device;

void *udev_new(void) { return &monitor; }
void *udev_unref(void) { return NULL; }

void *udev_monitor_new_from_netlink(void)
{
    monitor = wire_open(getenv("CTAPI_TEST_UDEV"));
    return &monitor;
}

int udev_monitor_filter_add_match_subsystem_devtype(void) { return 0; }
int udev_monitor_enable_receiving(void) { return 0; }
int udev_monitor_get_fd(void) { return monitor; }

void *udev_monitor_receive_device(void)
{
    strcpy(device.vendor, "ffff");
    if (read(monitor, &device, sizeof device) <= 0)
        _exit(0);
    return &device;
}

/* Nothing is attached at the start. */
void *udev_enumerate_new(void) { return &monitor; }
int udev_enumerate_add_match_subsystem(void) { return 0; }
int udev_enumerate_scan_devices(void) { return 0; }
void *udev_enumerate_get_list_entry(void) { return NULL; }
void *udev_enumerate_unref(void) { return NULL; }

void *udev_device_unref(void) { return NULL; }
void *udev_device_get_parent_with_subsystem_devtype(void) { return &device; }
const char *udev_device_get_action(void) { return device.action; }
const char *udev_device_get_devnode(void) { return device.node; }
const char *udev_device_get_sysname(void) { return device.node; }

const char *udev_device_get_sysattr_value(void *of, const char *name)
{
    (void)of;
    if (!strcmp(name, "idProduct"))
        return device.product;
    if (!strcmp(name, "idVendor"))
        return device.vendor;
    return !strcmp(name, "bInterfaceNumber") ? "00" : NULL;
}
