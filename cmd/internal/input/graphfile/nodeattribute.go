package graphfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// An attributeValue is one attribute of one node.
type attributeValue struct{ key, value string }

// labelKeys are the attributes in which Gephi, yEd, igraph and Cytoscape keep a node's name.
var labelKeys = []string{"label", "name"}

// maxKeysListed is how many attributes of the nodes a message lists.
const maxKeysListed = 20

// addAttribute keeps a node's attribute if it could name the node.
func (doc *document) addAttribute(node *declaredNode, key, value string) {
	if len(doc.attributeKeys) < maxKeysListed && !slices.Contains(doc.attributeKeys, key) {
		doc.attributeKeys = append(doc.attributeKeys, key)
	}
	couldName := strings.EqualFold(key, doc.nameAttribute) || slices.Contains(labelKeys, strings.ToLower(key))
	if couldName && node.exactAttribute(key) == "" && textfile.CleanName(value) != "" {
		node.attributes = append(node.attributes, attributeValue{key: key, value: textfile.CleanName(value)})
	}
}

// attribute returns the value of an attribute, or "". It takes a key in another letter case if it must.
func (node declaredNode) attribute(key string) string {
	if value := node.exactAttribute(key); value != "" {
		return value
	}
	for _, a := range node.attributes {
		if strings.EqualFold(a.key, key) {
			return a.value
		}
	}
	return ""
}

func (node declaredNode) exactAttribute(key string) string {
	for _, a := range node.attributes {
		if a.key == key {
			return a.value
		}
	}
	return ""
}

// attributeNames returns an attribute's value at every node, if each node has its own.
func (doc *document) attributeNames(key string) ([]string, error) {
	names := make([]string, len(doc.nodes))
	seen := make(map[string]bool, len(doc.nodes))
	for i, node := range doc.nodes {
		names[i] = node.attribute(key)
		if names[i] == "" || seen[names[i]] {
			return nil, fmt.Errorf("line %d: the %s of node %s is missing or repeated", node.line, input.Printable(key), input.Quote(node.id))
		}
		seen[names[i]] = true
	}
	return names, nil
}

func (doc *document) hasAttribute(key string) bool {
	return slices.ContainsFunc(doc.nodes, func(node declaredNode) bool { return node.attribute(key) != "" })
}

// pickedNames returns the names that FILE:ATTRIBUTE asks for.
func (doc *document) pickedNames(ids []string) ([]string, error) {
	switch {
	case doc.hasAttribute(doc.nameAttribute):
		names, err := doc.attributeNames(doc.nameAttribute)
		if err != nil {
			return nil, fmt.Errorf("%w; give each node its own, or give the path alone", err)
		}
		return names, nil
	case doc.nameAttribute == "id":
		return ids, nil
	}
	keys := append([]string{"id"}, doc.attributeKeys...)
	return nil, fmt.Errorf("no node has the attribute %s; give one of %s, or the path alone", input.Quote(doc.nameAttribute), input.Printable(strings.Join(keys, ", ")))
}

// noteUnusedLabels says so if the nodes have labels that differ from the names that they were given.
func (doc *document) noteUnusedLabels(names []string, notes *input.Notes) {
	for _, key := range labelKeys {
		for i, node := range doc.nodes {
			label := node.attribute(key)
			if label == "" || label == names[i] || label == textfile.CleanName(node.label) {
				continue
			}
			remedy := fmt.Sprintf("FILE:%s names the nodes by it", key)
			if _, err := doc.attributeNames(key); err != nil {
				remedy = "it cannot name the nodes, since some values are missing or repeated"
			}
			notes.Add(fmt.Sprintf("did not use the attribute %s, by which node %s is %s; %s", key, input.Quote(names[i]), input.Quote(label), remedy))
			break
		}
	}
}
