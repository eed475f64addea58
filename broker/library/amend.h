// Makes a list of amendments (common/model/amendment.h) in one transaction. Each kind of amendment
// has an *amender*, which changes entries in memory. This does the rest: it reads the entries,
// commits them together, and starts again if one was changed meanwhile.
#pragma once

#include "broker/library/entry_edit.h"

// One try at a list.
struct amending {
    struct store_session *session;
    struct request *request;
    struct arena *arena; // the request's
    uint64_t list_id;
    uint64_t newest_ticket; // when the try began

    const char **queued_names; // of the files whose check-ins were queued then, sorted
    size_t queued_count;

    struct entry_edit *edits; // of the entries that have been opened
    size_t edit_count, edit_capacity;
};

// Makes one amendment. The outcome has its name already, and the status OUTCOME_UPDATED.
//
// To refuse the amendment it fails with STATUS_USAGE, STATUS_NOT_FOUND, STATUS_CONFLICT or
// STATUS_DENIED, before it has changed an entry. Any other failure fails the whole list.
typedef enum status amender(struct amending *amending, const struct amendment *amendment,
                            struct outcome *outcome, struct error *error);

// Makes all that can be made of the list, and gives an outcome for each amendment, in their order.
enum status amend_all(struct store_session *session, struct request *request,
                      const struct amendment_list *list, amender *amend,
                      struct outcome_list *outcomes, struct error *error);

// Gives the edit of a file's entry, whose `after` shows what earlier amendments of the list have
// done. An amendment may open two entries. Outside the caller's folders the entry is empty, as if
// the file had never been checked in, and no change to it is committed.
enum status amending_open(struct amending *amending, const char *name, struct entry_edit **edit,
                          struct error *error);

// Has the edit's commit write an event of the audit log.
void amending_audit(const struct amending *amending, struct entry_edit *edit,
                    struct audit_event event);

// Tells whether a check-in of the file has been acknowledged, and has not ended yet. An amendment
// that came after it must not be made before it.
bool amending_is_queued(const struct amending *amending, const char *name);

// Tells whether this list has been made before, and has moved or removed the edit's file then.
bool amending_has_made(const struct amending *amending, const struct entry_edit *edit);

// Keeps all the jobs that have been queued so far from changing the entry.
void amending_supersede_jobs(const struct amending *amending, struct file_entry *entry);

// Has the commit queue a new analysis of the edit's file, if the one that it has is out of date. A
// reindex that is under way would miss a file that appears behind it.
void amending_renew_analysis(const struct amending *amending, struct entry_edit *edit);

// The refusal of an amendment to a file that is not in the library.
enum status amending_refuse_absent(const struct file_entry *entry, struct error *error);
