/*
 * The stand-in libusb with what libccid, acsccid and the cyberJack driver need beyond the library:
 * the default context, and one interrupt transfer that runs in the background.
 */
#define FOR_DRIVERS 1
static void before_transfer(void);
#include "libusb.c"

#include <poll.h>
#include <pthread.h>

static pthread_mutex_t handling = PTHREAD_MUTEX_INITIALIZER; /* held by the thread that handles events */
static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;    /* for the two variables below */
static struct libusb_transfer *pending;
static int pending_connection = -1;

struct libusb_transfer *libusb_alloc_transfer(int packets)
{
    assert(packets == 0);
    return calloc(1, sizeof(struct libusb_transfer));
}

void libusb_free_transfer(struct libusb_transfer *transfer) { free(transfer); }

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    uint32_t request[4] = {'I', transfer->dev_handle->device.info.port, transfer->timeout, (uint32_t)transfer->length};
    int fd = wire_open(getenv("CTAPI_TEST_USB"));

    assert(transfer->endpoint == INTERRUPT_IN);
    if (send(fd, request, sizeof request, MSG_NOSIGNAL) < 0) {
        close(fd);
        return LIBUSB_ERROR_NO_DEVICE;
    }
    pthread_mutex_lock(&guard);
    assert(!pending);
    pending = transfer;
    pending_connection = fd;
    pthread_mutex_unlock(&guard);
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    int code = LIBUSB_ERROR_NOT_FOUND;

    pthread_mutex_lock(&guard);
    if (transfer == pending)
        code = shutdown(pending_connection, SHUT_WR);
    pthread_mutex_unlock(&guard);
    return code;
}

static enum libusb_transfer_status status_of(int32_t code)
{
    switch (code) {
    case LIBUSB_SUCCESS:
        return LIBUSB_TRANSFER_COMPLETED;
    case LIBUSB_ERROR_TIMEOUT:
        return LIBUSB_TRANSFER_TIMED_OUT;
    case LIBUSB_ERROR_INTERRUPTED:
        return LIBUSB_TRANSFER_CANCELLED;
    default:
        return LIBUSB_TRANSFER_NO_DEVICE;
    }
}

/* Runs the callback of the pending transfer, if that ends within the time. The caller holds `handling`. */
static void complete(int milliseconds)
{
    pthread_mutex_lock(&guard);
    struct libusb_transfer *transfer = pending;
    struct pollfd connection = {.fd = pending_connection, .events = POLLIN};
    pthread_mutex_unlock(&guard);
    if (!transfer || poll(&connection, 1, milliseconds) != 1)
        return;

    int32_t code = LIBUSB_ERROR_NO_DEVICE;
    struct iovec reply[2] = {{&code, sizeof code}, {transfer->buffer, (size_t)transfer->length}};
    ssize_t size = readv(connection.fd, reply, 2);

    pthread_mutex_lock(&guard);
    close(pending_connection);
    pending = NULL;
    pending_connection = -1;
    pthread_mutex_unlock(&guard);
    transfer->status = status_of(code);
    transfer->actual_length = size > 4 ? (int)size - 4 : 0;
    transfer->callback(transfer);
}

int libusb_handle_events_completed(libusb_context *context, int *completed)
{
    (void)context;
    pthread_mutex_lock(&handling);
    if (!completed || !*completed)
        complete(60 * 1000);
    pthread_mutex_unlock(&handling);
    return 0;
}

int libusb_handle_events(libusb_context *context) { return libusb_handle_events_completed(context, NULL); }

/* The real library handles events during each synchronous transfer. The cyberJack driver has no thread for them. */
static void before_transfer(void)
{
    if (pthread_mutex_trylock(&handling) == 0) {
        complete(0);
        pthread_mutex_unlock(&handling);
    }
}

libusb_device *libusb_ref_device(libusb_device *device)
{
    device->references++;
    return device;
}

uint8_t libusb_get_device_address(libusb_device *device) { return device->info.port; }

const char *libusb_error_name(int code) { return code ? "LIBUSB_ERROR" : "LIBUSB_SUCCESS"; }

int libusb_set_configuration(libusb_device_handle *handle, int configuration)
{
    return handle && configuration == 1 ? 0 : LIBUSB_ERROR_NOT_FOUND;
}

int libusb_reset_device(libusb_device_handle *handle) { return handle ? 0 : LIBUSB_ERROR_NOT_FOUND; }

/* The kernel has no driver for a card reader. */
int libusb_kernel_driver_active(libusb_device_handle *handle, int interface)
{
    return handle && interface == READER_INTERFACE ? 0 : LIBUSB_ERROR_INVALID_PARAM;
}

int libusb_detach_kernel_driver(libusb_device_handle *handle, int interface)
{
    return handle && interface == READER_INTERFACE ? LIBUSB_ERROR_NOT_FOUND : LIBUSB_ERROR_INVALID_PARAM;
}

int libusb_attach_kernel_driver(libusb_device_handle *handle, int interface)
{
    return libusb_detach_kernel_driver(handle, interface);
}
