/*
 * A libusb with one device: the reader model whose socket CTAPI_TEST_USB names.
 * Interface 0 is a keyboard and interface 1 the reader, as on a Cherry keyboard.
 * It aborts on any use that the real library forbids, or that a guest in a process must avoid.
 * libusb_drivers.c builds on this file.
 */
#include <assert.h>
#include <libusb-1.0/libusb.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

#ifndef FOR_DRIVERS
#define FOR_DRIVERS 0
static void before_transfer(void) {}
#endif

/* The cyberJack driver takes these numbers for granted, and so there is no keyboard under pcscd. */
enum { READER_INTERFACE = FOR_DRIVERS ? 0 : 1, BULK_OUT = 0x02, BULK_IN = 0x81, INTERRUPT_IN = 0x83 };

struct libusb_context {
    int handles, lists;
};

static libusb_context default_context;

struct libusb_device {
    libusb_context *context;
    int references; /* beside that of its list */
    struct {
        uint16_t vendor, product, firmware;
        uint8_t class, endpoints, port, descriptor[54];
        char name[64];
    } info;
};

struct libusb_device_handle {
    struct libusb_device device;
    int claim; /* a connection, so that the claim ends with the process */
    _Atomic int listening;
};

static int call(int operation, uint32_t a, uint32_t b, const void *in, size_t in_length, void *out, size_t *length)
{
    int fd = wire_open(getenv("CTAPI_TEST_USB")), code = wire_call(fd, operation, a, b, in, in_length, out, length);

    close(fd);
    return code == WIRE_BROKEN ? LIBUSB_ERROR_NO_DEVICE : code;
}

int libusb_init(libusb_context **context)
{
    assert(context || FOR_DRIVERS); /* the default context is the host's */
    if (context)
        *context = calloc(1, sizeof **context);
    return 0;
}

void libusb_exit(libusb_context *context)
{
    assert(FOR_DRIVERS || (!context->handles && !context->lists));
    free(context);
}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
    libusb_device *device = calloc(1, sizeof *device);
    size_t length = sizeof device->info;

    *list = calloc(3, sizeof **list);
    (*list)[2] = device;
    device->context = context ? context : &default_context;
    device->context->lists++;
    if (call('L', 0, 0, NULL, 0, &device->info, &length) == 0)
        (*list)[0] = device;
    return (*list)[0] != NULL;
}

void libusb_free_device_list(libusb_device **list, int unref)
{
    assert(unref == 1);
    list[2]->context->lists--;
    if (!list[2]->references)
        free(memset(list[2], 0xEE, sizeof *list[2]));
    free(list);
}

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *descriptor)
{
    *descriptor = (struct libusb_device_descriptor){
        .idVendor = device->info.vendor, .idProduct = device->info.product, .bcdDevice = device->info.firmware,
        .iProduct = 2};
    return 0;
}

struct configuration {
    struct libusb_config_descriptor config;
    struct libusb_interface interfaces[2];
    struct libusb_interface_descriptor settings[2];
    struct libusb_endpoint_descriptor endpoints[3];
    uint8_t descriptor[54];
};

int libusb_get_active_config_descriptor(libusb_device *device, struct libusb_config_descriptor **config)
{
    struct configuration *c = malloc(sizeof *c);

    *c = (struct configuration){
        .config = {.bNumInterfaces = 1 + READER_INTERFACE, .interface = c->interfaces + 1 - READER_INTERFACE},
        .interfaces = {{&c->settings[0], 1}, {&c->settings[1], 1}},
        .settings = {{.bInterfaceNumber = 0, .bInterfaceClass = LIBUSB_CLASS_HID},
                     {.bInterfaceNumber = READER_INTERFACE, .bInterfaceClass = device->info.class,
                      .bNumEndpoints = device->info.endpoints, .endpoint = c->endpoints}},
        .endpoints = {{.bEndpointAddress = BULK_OUT, .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK, .wMaxPacketSize = 64},
                      {.bEndpointAddress = BULK_IN, .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK, .wMaxPacketSize = 64},
                      {.bEndpointAddress = INTERRUPT_IN, .bmAttributes = LIBUSB_TRANSFER_TYPE_INTERRUPT, .bInterval = 16}},
    };
    memcpy(c->descriptor, device->info.descriptor, sizeof c->descriptor);
    if (device->info.vendor == 0x0C4B) { /* REINER SCT puts it after the last endpoint */
        c->endpoints[device->info.endpoints - 1].extra = c->descriptor;
        c->endpoints[device->info.endpoints - 1].extra_length = sizeof c->descriptor;
    } else {
        c->settings[1].extra = c->descriptor;
        c->settings[1].extra_length = sizeof c->descriptor;
    }
    *config = &c->config;
    return 0;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    free(memset(config, 0xEE, sizeof(struct configuration)));
}

uint8_t libusb_get_bus_number(libusb_device *device)
{
    return device ? 1 : 0;
}

int libusb_get_port_numbers(libusb_device *device, uint8_t *ports, int room)
{
    assert(room >= 7);
    ports[0] = device->info.port;
    return 1;
}

int libusb_get_device_speed(libusb_device *device)
{
    return device ? LIBUSB_SPEED_FULL : LIBUSB_SPEED_UNKNOWN;
}

int libusb_open(libusb_device *device, libusb_device_handle **handle)
{
    int code = call('O', device->info.port, 0, NULL, 0, NULL, NULL);

    if (code == 0) {
        *handle = malloc(sizeof **handle);
        **handle = (libusb_device_handle){.device = *device, .claim = -1};
        device->context->handles++;
    }
    return code;
}

void libusb_close(libusb_device_handle *handle)
{
    assert(handle->claim < 0);
    handle->device.context->handles--;
    free(memset(handle, 0xEE, sizeof *handle));
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index, unsigned char *text, int room)
{
    assert(index == 2 || FOR_DRIVERS);
    if (index != 2)
        return LIBUSB_ERROR_INVALID_PARAM;
    return snprintf((char *)text, (size_t)room, "%.63s", handle->device.info.name);
}

int libusb_claim_interface(libusb_device_handle *handle, int interface)
{
    int fd = wire_open(getenv("CTAPI_TEST_USB")), code;

    assert(interface == READER_INTERFACE); /* the keyboard must go on working */
    if ((code = wire_call(fd, 'C', handle->device.info.port, 0, NULL, 0, NULL, NULL)) == 0)
        handle->claim = fd;
    else
        close(fd);
    return code == WIRE_BROKEN ? LIBUSB_ERROR_NO_DEVICE : code;
}

int libusb_release_interface(libusb_device_handle *handle, int interface)
{
    assert(interface == READER_INTERFACE && handle->claim >= 0);
    assert(!handle->listening); /* WinUSB frees here what a waiting transfer uses */
    wire_call(handle->claim, 'R', handle->device.info.port, 0, NULL, 0, NULL, NULL);
    close(handle->claim);
    handle->claim = -1;
    return 0;
}

static int transfer(int operation, libusb_device_handle *handle, unsigned char *data, int length, int *done, unsigned timeout)
{
    size_t size = (size_t)length;
    int code;

    assert(timeout > 0 || FOR_DRIVERS); /* 0 waits for ever */
    before_transfer();
    if (operation == 'W')
        code = call(operation, handle->device.info.port, timeout, data, size, NULL, NULL);
    else
        code = call(operation, handle->device.info.port, timeout, NULL, 0, data, &size);
    *done = code ? 0 : (int)size;
    return code;
}

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length, int *done,
                         unsigned timeout)
{
    assert(handle->claim >= 0 && (endpoint == BULK_OUT || endpoint == BULK_IN));
    return transfer(endpoint == BULK_OUT ? 'W' : 'B', handle, data, length, done, timeout);
}

int libusb_interrupt_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length,
                              int *done, unsigned timeout)
{
    assert(endpoint == INTERRUPT_IN && handle->device.info.endpoints == 3);
    handle->listening++;
    int code = transfer('I', handle, data, length, done, timeout);
    handle->listening--;
    return code;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned timeout)
{
    size_t size = length;
    int code;

    assert(timeout > 0 && index == READER_INTERFACE && type == (length ? 0xA1 : 0x21));
    code = call('Q', handle->device.info.port, (uint32_t)request << 16 | value, NULL, 0, data, &size);
    return code ? code : (int)size;
}

int libusb_clear_halt(libusb_device_handle *handle, unsigned char endpoint)
{
    return handle && endpoint ? 0 : LIBUSB_ERROR_NOT_FOUND;
}
