// Holds the capture's text, and keeps a copy in the browser that outlasts the tab.
// The copy has the text in pieces under the keys 0, 1, 2 and so on, and the notes under "notes".
// A student's only copy may be this one, so the pages of later releases must go on reading it.

const DATABASE = "pulsegen";
const TABLE = "capture";

function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export class Store {
  pieces = [];
  isFailing = false;
  #lines = []; // since the last piece
  #storedPieces = 0;
  #database = null;

  // Gives the notes that were saved with the pieces.
  async open() {
    try {
      const opening = indexedDB.open(DATABASE);
      opening.onupgradeneeded = () => opening.result.createObjectStore(TABLE);
      const database = await resultOf(opening);
      const table = database.transaction(TABLE).objectStore(TABLE);
      const requests = [table.getAll(IDBKeyRange.bound(0, Infinity)), table.get("notes")];
      const [pieces, notes] = await Promise.all(requests.map(resultOf));
      this.pieces = pieces;
      this.#storedPieces = pieces.length;
      this.#database = database; // only now, so that what can't be read is never written over
      return notes ?? {};
    } catch {
      this.isFailing = true;
      return {};
    }
  }

  get hasNewLines() {
    return this.#lines.length > 0;
  }

  add(line) {
    this.#lines.push(line);
  }

  // The copy follows with the next `save`.
  clear() {
    this.pieces = [];
    this.#lines = [];
    this.#storedPieces = 0;
  }

  save(notes) {
    if (this.hasNewLines) this.pieces.push([...this.#lines.splice(0), ""].join("\n"));
    const first = this.#storedPieces;
    const fail = () => {
      this.isFailing = true;
      this.#storedPieces = Math.min(this.#storedPieces, first); // the next try writes them again
    };
    try {
      const transaction = this.#database.transaction(TABLE, "readwrite");
      const table = transaction.objectStore(TABLE);
      if (first === 0) table.clear();
      this.pieces.slice(first).forEach((piece, index) => table.put(piece, first + index));
      table.put(notes, "notes");
      this.#storedPieces = this.pieces.length;
      transaction.onabort = fail;
      transaction.oncomplete = () => (this.isFailing = false);
      transaction.commit(); // at once, since the tab may be closing
    } catch {
      fail();
    }
  }
}
