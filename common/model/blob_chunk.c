#include "common/model/blob_chunk.h"

SCHEMA(blob_chunk, SCHEMA_MAP, FIELD(blob_chunk, blob), FIELD(blob_chunk, upload),
       FIELD(blob_chunk, offset), FIELD(blob_chunk, size), FIELD(blob_chunk, data));
