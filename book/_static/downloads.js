// Save a notebook when its button is pressed. Some servers would have the browser show its JSON.
for (const link of document.querySelectorAll("a.btn-notebook-button, a.btn-package-button")) {
  link.setAttribute("download", "");
  link.removeAttribute("target");
}
