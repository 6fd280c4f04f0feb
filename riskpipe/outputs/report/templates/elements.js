// Making the page's elements. Text goes in as text only.

const byId = (id) => document.getElementById(id);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const styled = (tag, className, ...children) => Object.assign(element(tag, ...children), { className });
const button = (text, onclick) => Object.assign(element("button", text), { onclick });

function link(text, follow) {
  const made = Object.assign(element("a", text), { href: "#map" });
  made.onclick = (event) => {
    event.preventDefault();
    follow();
  };
  return made;
}
