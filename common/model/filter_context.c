#include "common/model/filter_context.h"

static const char *const value_form_names[] = {
    [WRITTEN_TEXT] = "text",
    [WRITTEN_NUMBER] = "number",
    [WRITTEN_NUMBER_OR_DATE] = "number_or_date",
    [WRITTEN_DECIMAL_POINT] = "decimal_point",
    [WRITTEN_DECIMAL_COMMA] = "decimal_comma",
    [WRITTEN_DOUBTFUL_POINT] = "doubtful_point",
    [WRITTEN_DOUBTFUL_COMMA] = "doubtful_comma",
    [WRITTEN_DATE] = "date",
    [WRITTEN_DAY_FIRST] = "day_first",
    [WRITTEN_MONTH_FIRST] = "month_first",
    [WRITTEN_DOUBTFUL_ORDER] = "doubtful_order",
    [WRITTEN_DOTTED_DAY_FIRST] = "dotted_day_first",
    [WRITTEN_DOTTED_MONTH_FIRST] = "dotted_month_first",
    [WRITTEN_DOTTED_DOUBTFUL] = "dotted_doubtful",
    NULL,
};

SCHEMA(form_count, SCHEMA_MAP, FIELD(form_count, form, .choices = value_form_names),
       FIELD(form_count, unit), FIELD(form_count, count));

SCHEMA(metadata_key, SCHEMA_MAP, FIELD(metadata_key, name),
       FIELD_LIST(metadata_key, forms, form_count, .schema = &form_count_schema));

SCHEMA(filter_context, SCHEMA_MAP,
       FIELD_LIST(filter_context, keys, key_count, .schema = &metadata_key_schema),
       FIELD_LIST(filter_context, misspelt_folders, misspelt_folder_count));
