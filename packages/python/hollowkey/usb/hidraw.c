// Preloaded into a program, this makes /dev/hidrawN the socket $HOLLOWKEY_VIRTUAL_USB/hidrawN.
// A SOCK_SEQPACKET socket reads, writes and polls as a hidraw node does, so only opening it and
// asking what it is need help.
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/hidraw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/un.h>
#include <unistd.h>

#define HIDRAW_MAJOR 240 // Also in sysfs.py.
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fail(int cause) {
    errno = cause;
    return -1;
}

// The N of `folder`/hidrawN, or -1 for any other path.
static int node_in(const char *folder, const char *path) {
    int node;
    if (!folder || !path || strncmp(path, folder, strlen(folder))) return -1;
    return sscanf(path + strlen(folder), "/hidraw%d", &node) == 1 ? node : -1;
}

// The node that `fd` was opened on, or -1.
static int node_of(int fd) {
    struct sockaddr_un peer = {0};
    socklen_t size = sizeof peer - 1;
    int earlier = errno;
    int is_local = !getpeername(fd, (struct sockaddr *)&peer, &size) && peer.sun_family == AF_UNIX;
    errno = earlier;
    return is_local ? node_in(getenv("HOLLOWKEY_VIRTUAL_USB"), peer.sun_path) : -1;
}

static int open_node(int node, int flags) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct stat status;
    const char *folder = getenv("HOLLOWKEY_VIRTUAL_USB");
    if (!folder) return fail(ENOENT);
    snprintf(address.sun_path, sizeof address.sun_path, "%s/hidraw%d", folder, node);
    if (stat(address.sun_path, &status)) return -1;
    // The program is root in its namespace, so the kernel would not refuse it.
    if (!(status.st_mode & S_IWUSR)) return fail(EACCES);

    int fd = socket(AF_UNIX, SOCK_SEQPACKET | (flags & (O_CLOEXEC | O_NONBLOCK)), 0);
    if (fd < 0 || !connect(fd, (struct sockaddr *)&address, sizeof address)) return fd;
    close(fd);
    return fail(ENODEV);
}

#define OPEN(name)                                                                          \
    int name(const char *path, int flags, ...) {                                            \
        va_list rest;                                                                       \
        va_start(rest, flags);                                                              \
        int creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;                \
        mode_t mode = creates ? va_arg(rest, mode_t) : 0;                                   \
        va_end(rest);                                                                       \
        int node = node_in("/dev", path);                                                   \
        return node < 0 ? REAL(name)(path, flags, mode) : open_node(node, flags);           \
    }
OPEN(open)
OPEN(open64)

// What a program built with _FORTIFY_SOURCE calls instead.
int __open_2(const char *path, int flags) { return open(path, flags); }
int __open64_2(const char *path, int flags) { return open64(path, flags); }

static int read_descriptor(int node, struct hidraw_report_descriptor *descriptor) {
    char path[80];
    snprintf(path, sizeof path, "/sys/class/hidraw/hidraw%d/device/report_descriptor", node);
    FILE *file = fopen(path, "rb");
    if (!file) return fail(ENODEV);
    descriptor->size = fread(descriptor->value, 1, sizeof descriptor->value, file);
    return fclose(file);
}

// hidapi asks for the report descriptor to see that it has opened a hidraw node.
int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);

    unsigned asked = request;
    int node = asked == HIDIOCGRDESC || asked == HIDIOCGRDESCSIZE ? node_of(fd) : -1;
    if (node < 0) return REAL(ioctl)(fd, request, argument);
    if (asked == HIDIOCGRDESC) return read_descriptor(node, argument);

    struct hidraw_report_descriptor descriptor;
    if (read_descriptor(node, &descriptor)) return -1;
    *(int *)argument = descriptor.size;
    return 0;
}

// hidapi goes from an open node back to /sys by its device number. A glibc before 2.33 has no
// fstat to look up, so the work goes to fstatat.
#define FSTAT(name, at, type)                                                               \
    int name(int fd, struct type *status) {                                                 \
        if (fd < 0) return fail(EBADF);                                                     \
        if (at(fd, "", status, AT_EMPTY_PATH)) return -1;                                   \
        int node = S_ISSOCK(status->st_mode) ? node_of(fd) : -1;                            \
        if (node >= 0) status->st_rdev = makedev(HIDRAW_MAJOR, node);                       \
        return 0;                                                                           \
    }
FSTAT(fstat, fstatat, stat)
FSTAT(fstat64, fstatat64, stat64)

// What a program built against a glibc before 2.33 calls instead, as Python's wheels are.
int __fxstat(int version, int fd, struct stat *status) { return fstat(fd, status); }
int __fxstat64(int version, int fd, struct stat64 *status) { return fstat64(fd, status); }
