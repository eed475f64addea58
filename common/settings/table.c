#include "common/settings/settings.h"

#include <string.h>

enum {
    CLIENT = PROGRAM_CLIENT,
    BROKER = PROGRAM_BROKER,
    WORKER = PROGRAM_WORKER,
    ALL = CLIENT | BROKER | WORKER,
};

#define AT(member) offsetof(struct settings, member)

// The client also has the settings that its embedded broker and worker need.
const struct setting setting_table[] = {
    {"config", "FILE", SETTING_TEXT, AT(config), ALL, NULL, "An INI file of settings"},
    {"library", "DIR", SETTING_TEXT, AT(library), CLIENT, NULL,
     "An embedded library; without it or a broker, $XDG_DATA_HOME/akin"},
    {"broker", "ENDPOINT", SETTING_LIST, AT(broker), CLIENT | WORKER, NULL,
     "A cluster's broker, such as tcp://host:7470; give several to fail over"},
    {"listen", "ENDPOINT", SETTING_LIST, AT(listen), BROKER, "tcp://127.0.0.1:7470",
     "Where clients and workers connect"},
    {"store", "URL|DIR", SETTING_TEXT, AT(store), BROKER, NULL,
     "redis://HOST:PORT, redis+sentinel://HOST:PORT,.../NAME, or a folder"},
    {"blobs", "DIR", SETTING_TEXT, AT(blobs), BROKER, NULL,
     "The blob folder, which all brokers of a Redis store share"},
    {"cache", "URL", SETTING_TEXT, AT(cache), CLIENT | BROKER, NULL,
     "redis://HOST:PORT to cache results there, in place of in memory"},
    {"cache-size", "BYTES", SETTING_SIZE, AT(cache_size), CLIENT | BROKER, "64M",
     "Memory for cached results"},
    {"http", "ADDRESS", SETTING_TEXT, AT(http), CLIENT | BROKER, NULL,
     "HOST:PORT for the page, the API and /metrics; `serve` takes 127.0.0.1:7471 unless set"},
    {"tokens", "FILE", SETTING_TEXT, AT(tokens), CLIENT | BROKER, NULL,
     "The tokens that may use the HTTP API, each with its role"},
    {"systems", "DIR", SETTING_TEXT, AT(systems), CLIENT | BROKER, NULL,
     "A folder of further feature libraries, for `map`"},
    {"dir", "DIR", SETTING_TEXT, AT(dir), WORKER, NULL,
     "The worker's own folder, for its name and its snapshot"},
    {"key", "FILE", SETTING_TEXT, AT(key), ALL, NULL,
     "This program's secret key, from `akin keygen`"},
    {"broker-key", "FILE", SETTING_TEXT, AT(broker_key), CLIENT | WORKER, NULL,
     "The broker's public key"},
    {"allow", "FILE", SETTING_TEXT, AT(allow), BROKER, NULL,
     "The keys that may connect, each with its role"},
    {"insecure", NULL, SETTING_SWITCH, AT(insecure), CLIENT | BROKER, NULL,
     "Listen beyond loopback without keys or tokens"},
    {"threads", "N", SETTING_COUNT, AT(threads), CLIENT | WORKER, NULL,
     "Threads that match; one for each core unless set"},
    {"kernel", "NAME", SETTING_TEXT, AT(kernel), CLIENT | WORKER, NULL,
     "portable, avx2 or avx512; the widest that the processor has unless set"},
    {"extractors", "N", SETTING_COUNT, AT(extractors), CLIENT | WORKER, NULL,
     "Files checked in at once; as many as threads unless set"},
    {"extractor", "FILE", SETTING_TEXT, AT(extractor), CLIENT | WORKER, NULL,
     "The akin-extract to run; the installed one unless set"},
    {"extractor-files", "N", SETTING_COUNT, AT(extractor_files), CLIENT | WORKER, "200",
     "Files after which an extractor is replaced"},
    {"extractor-nice", "N", SETTING_NUMBER, AT(extractor_nice), CLIENT | WORKER, "19",
     "How far check-ins give way to searches, from 0 to 19"},
    {"replicas", "N", SETTING_COUNT, AT(replicas), BROKER, "2", "Workers that hold each shard"},
    {"revisions", "N", SETTING_COUNT, AT(revisions), CLIENT | BROKER, "10",
     "Revisions kept of each file"},
    {"max-queue", "N", SETTING_COUNT, AT(max_queue), BROKER, "1024",
     "Requests in hand before the broker says that it is busy"},
    {"timeout", "SECONDS", SETTING_SECONDS, AT(timeout), CLIENT, "30", "A search's deadline"},
    {"connect-timeout", "SECONDS", SETTING_SECONDS, AT(connect_timeout), CLIENT | WORKER, "5",
     "How long to try when no broker or store answers"},
    {"lease", "SECONDS", SETTING_SECONDS, AT(lease), BROKER, "10",
     "How long a silent worker keeps its shards, and a silent broker its jobs"},
    {"drain-timeout", "SECONDS", SETTING_SECONDS, AT(drain_timeout), WORKER, "60",
     "How long a stopping worker waits for others to take its shards"},
    {"blob-grace", "SECONDS", SETTING_SECONDS, AT(blob_grace), CLIENT | BROKER, "86400",
     "How long a blob that nothing refers to is kept"},
    {"log-level", "LEVEL", SETTING_LEVEL, AT(log_level), BROKER | WORKER, "info",
     "debug, info, warning or error"},
    {"max-file-size", "BYTES", SETTING_SIZE, AT(limits.max_file_size), CLIENT | BROKER, "1G",
     "Limit on a file, after unpacking"},
    {"max-faces", "N", SETTING_COUNT, AT(limits.max_faces), CLIENT | BROKER, "200000",
     "Limit on the faces in a part"},
    {"max-parts", "N", SETTING_COUNT, AT(limits.max_parts), CLIENT | BROKER, "20000",
     "Limit on the parts in a file"},
    {"max-nesting", "N", SETTING_COUNT, AT(limits.max_nesting), CLIENT | BROKER, "64",
     "Limit on the nesting of assemblies"},
    {"extract-timeout", "SECONDS", SETTING_SECONDS, AT(limits.extract_timeout), CLIENT | BROKER,
     "600", "Limit on the time to extract one file"},
    {"extract-memory", "BYTES", SETTING_SIZE, AT(limits.extract_memory), CLIENT | BROKER, "8G",
     "Limit on the memory to extract one file"},
    {"max-query-faces", "N", SETTING_COUNT, AT(limits.max_query_faces), CLIENT | BROKER, "512",
     "Limit on the faces in a feature query"},
    {"max-hits", "N", SETTING_COUNT, AT(limits.max_hits), CLIENT | BROKER, "10000",
     "Limit on the hits of a search"},
    {0},
};

const struct setting *setting_find(const char *name)
{
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (strcmp(setting->name, name) == 0)
            return setting;
    return NULL;
}
