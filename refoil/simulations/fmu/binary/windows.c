/* Windows, with no C library: the DLL then needs no runtime in the host, and builds in a second. */
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include "system.h"

struct Worker {
    HANDLE process, job, to, from, printed;
};

BOOL WINAPI DllMainCRTStartup(HINSTANCE library, DWORD reason, void *reserved) {
    (void)library, (void)reason, (void)reserved;
    return TRUE;
}

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t k = 0; k < size; k++) ((volatile char *)to)[k] = ((const char *)from)[k];
    return to;
}

void *memset(void *to, int value, size_t size) {
    for (size_t k = 0; k < size; k++) ((volatile char *)to)[k] = (char)value;
    return to;
}

void *resize(void *memory, size_t size) {
    if (size) return memory ? HeapReAlloc(GetProcessHeap(), 0, memory, size) : HeapAlloc(GetProcessHeap(), 0, size);
    if (memory) HeapFree(GetProcessHeap(), 0, memory);
    return NULL;
}

/* Some hosts give paths in their own code page. */
static WCHAR *widened(const char *text) {
    if (!text) return NULL;
    UINT page = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text, -1, NULL, 0) ? CP_UTF8 : CP_ACP;
    int length = MultiByteToWideChar(page, 0, text, -1, NULL, 0);
    WCHAR *wide = resize(NULL, (size_t)length * sizeof *wide);
    if (wide) MultiByteToWideChar(page, 0, text, -1, wide, length);
    return wide;
}

static void append_rest(Buffer *buffer, HANDLE file) {
    char bytes[512];
    for (DWORD size; ReadFile(file, bytes, sizeof bytes, &size, NULL) && size;) append(buffer, bytes, size);
}

static void release(HANDLE handle) {
    if (handle && handle != INVALID_HANDLE_VALUE) CloseHandle(handle);
}

bool read_file(const char *path, Buffer *content) {
    WCHAR *wide = widened(path);
    HANDLE file = CreateFileW(wide, GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
    resize(wide, 0);
    if (file == INVALID_HANDLE_VALUE) return false;
    append_rest(content, file);
    release(file);
    return true;
}

bool read_environment(const char *name, Buffer *value) {
    WCHAR *wide = widened(name), found[1024];
    DWORD length = GetEnvironmentVariableW(wide, found, 1024);
    resize(wide, 0);
    if (!length || length >= 1024 || !reserve(value, 3 * length)) return false;
    value->size = (size_t)WideCharToMultiByte(CP_UTF8, 0, found, (int)length, value->data, 3 * (int)length, NULL, NULL);
    value->data[value->size] = 0;
    return true;
}

static HANDLE scratch_file(void) {
    WCHAR folder[MAX_PATH + 1], name[MAX_PATH + 1];
    DWORD access = GENERIC_READ | GENERIC_WRITE;
    if (GetTempPathW(MAX_PATH, folder) && GetTempFileNameW(folder, L"rfo", 0, name))
        return CreateFileW(name, access, 0, NULL, CREATE_ALWAYS, FILE_FLAG_DELETE_ON_CLOSE, NULL);
    return CreateFileW(L"NUL", access, 0, NULL, OPEN_EXISTING, 0, NULL);
}

/* The worker inherits its three streams and nothing else. Its job ends it when the host does. */
static bool launch(Worker *worker, WCHAR *command, HANDLE streams[3]) {
    STARTUPINFOEXW start = {.StartupInfo = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES}};
    start.StartupInfo.hStdInput = streams[0];
    start.StartupInfo.hStdOutput = streams[1];
    start.StartupInfo.hStdError = streams[2];
    for (int k = 0; k < 3; k++) SetHandleInformation(streams[k], HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(NULL, 1, 0, &size);
    LPPROC_THREAD_ATTRIBUTE_LIST list = start.lpAttributeList = resize(NULL, size);
    if (!list || !InitializeProcThreadAttributeList(list, 1, 0, &size)) return false;
    UpdateProcThreadAttribute(list, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, streams, 3 * sizeof *streams, NULL, NULL);
    PROCESS_INFORMATION made;
    DWORD flags = EXTENDED_STARTUPINFO_PRESENT | CREATE_NO_WINDOW | CREATE_SUSPENDED;
    bool started = CreateProcessW(NULL, command, NULL, NULL, TRUE, flags, NULL, NULL, &start.StartupInfo, &made);
    DWORD error = GetLastError();
    DeleteProcThreadAttributeList(list);
    resize(list, 0);
    if (started) {
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        worker->job = CreateJobObjectW(NULL, NULL);
        SetInformationJobObject(worker->job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
        AssignProcessToJobObject(worker->job, worker->process = made.hProcess);
        ResumeThread(made.hThread);
        release(made.hThread);
    }
    SetLastError(error);
    return started;
}

Worker *start_worker(const char *python, Buffer *why) {
    Worker *worker = HeapAlloc(GetProcessHeap(), HEAP_ZERO_MEMORY, sizeof *worker);
    if (!worker) return NULL;
    Buffer line = {0};
    append_text(&line, *python == '"' ? "" : "\"");
    append_text(&line, python);
    append_text(&line, *python == '"' ? "" : "\"");
    append_text(&line, " -P -m " WORKER_MODULE);
    WCHAR *command = widened(line.data);
    HANDLE streams[3] = {NULL, NULL, worker->printed = scratch_file()};
    bool started = command && CreatePipe(&streams[0], &worker->to, NULL, 1 << 16) &&
                   CreatePipe(&worker->from, &streams[1], NULL, 1 << 16) && launch(worker, command, streams);
    DWORD error = GetLastError();
    release(streams[0]);
    release(streams[1]);
    resize(command, 0);
    discard(&line);
    if (started) return worker;
    bool is_missing = error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
    append_text(why, is_missing ? "No such file or directory" : "Windows error ");
    if (!is_missing) append_number(why, error);
    stop_worker(worker, NULL);
    return NULL;
}

bool send_to(Worker *worker, const void *bytes, size_t size) {
    DWORD sent;
    return WriteFile(worker->to, bytes, (DWORD)size, &sent, NULL) && sent == size;
}

size_t receive_from(Worker *worker, void *bytes, size_t room, int patience) {
    DWORD size = 0;
    for (int k = 0; k < 100 * patience && PeekNamedPipe(worker->from, NULL, 0, NULL, &size, NULL) && !size; k++) Sleep(10);
    return (size || !patience) && ReadFile(worker->from, bytes, (DWORD)room, &size, NULL) ? size : 0;
}

void stop_worker(Worker *worker, Buffer *why) {
    release(worker->to);
    release(worker->from);
    DWORD code = 0;
    bool ended = why && !WaitForSingleObject(worker->process, 1000) && GetExitCodeProcess(worker->process, &code);
    if (worker->process) {
        TerminateProcess(worker->process, 1);
        WaitForSingleObject(worker->process, 5000);
    }
    if (why) {
        append_text(why, ended ? "it ended with code " : "it did not answer");
        if (ended) append_number(why, code);
        DWORD size = GetFileSize(worker->printed, NULL);
        SetFilePointer(worker->printed, size > LAST_WORDS ? (LONG)(size - LAST_WORDS) : 0, NULL, FILE_BEGIN);
        append_text(why, size ? ", after printing:\n" : "");
        append_rest(why, worker->printed);
    }
    release(worker->job);
    release(worker->process);
    release(worker->printed);
    resize(worker, 0);
}
